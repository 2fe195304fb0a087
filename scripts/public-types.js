// Cuts declaration files down to what the package's exports lead to, so that users need no types of our own tools.
import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { parseSync } from "vite";

const EVERYTHING = "*";

function* nodesIn(value) {
  if (typeof value !== "object" || value === null) return;
  if (typeof value.type === "string") yield value;
  // The name of a member refers to nothing.
  const isLabel = (key) => key === "key" && !value.computed;
  for (const [key, inner] of Object.entries(value)) if (!isLabel(key)) yield* nodesIn(inner);
}

function declaredNames(statement) {
  const declaration = statement.declaration ?? statement;
  return (declaration.declarations ?? [declaration]).flatMap(({ id }) => id?.name ?? []);
}

/** The texts of the declaration files in `folder` that `entries` need, by name. They import each other by `.js`. */
export function publicTypes(folder, entries) {
  const files = new Map();

  function open(name) {
    if (!files.has(name)) {
      const text = readFileSync(join(folder, name), "utf8");
      files.set(name, { name, text, body: parseSync(name, text).program.body, wanted: new Set(), kept: new Set() });
    }
    return files.get(name);
  }

  function follow(file, source, symbol) {
    if (!source.value.startsWith(".")) return;
    want(open(posix.join(posix.dirname(file.name), source.value.replace(/\.ts$/, ".d.ts"))), symbol);
  }

  /** Keeps whatever declares, imports or passes on `symbol` in the file, and all that this needs in turn. */
  function want(file, symbol) {
    if (file.wanted.has(symbol)) return;
    file.wanted.add(symbol);
    const isWanted = (name) => symbol === EVERYTHING || symbol === name;
    for (const statement of file.body) {
      const { type, source, specifiers = [], exported } = statement;
      if (type === "ExportAllDeclaration") {
        if (exported && !isWanted(exported.name)) continue;
        file.kept.add(statement);
        follow(file, source, exported ? EVERYTHING : symbol);
      }
      for (const specifier of specifiers) {
        const { local, imported } = specifier;
        if (!(type === "ImportDeclaration" ? local.name === symbol : isWanted(specifier.exported.name))) continue;
        file.kept.add(statement).add(specifier);
        if (!source) want(file, local.name);
        else follow(file, source, type === "ImportDeclaration" ? (imported?.name ?? EVERYTHING) : local.name);
      }
      if (!declaredNames(statement).some(isWanted)) continue;
      file.kept.add(statement);
      for (const node of nodesIn(statement)) {
        if (node.type === "Identifier") want(file, node.name);
        if (node.type === "TSImportType") follow(file, node.source, node.qualifier?.name ?? EVERYTHING);
      }
    }
  }

  /** Each statement comes with the comments before it. */
  function print({ text, body, kept }) {
    const statements = body.flatMap((statement, i) => {
      if (!kept.has(statement)) return [];
      const whole = text.slice(body[i - 1]?.end ?? 0, statement.end);
      if (!statement.specifiers?.length) return whole;
      const list = statement.specifiers
        .filter((each) => kept.has(each))
        .map(({ start, end }) => text.slice(start, end));
      return whole.replace(/\{[^{}]*\}(?=( from "[^"]+")?;$)/, `{ ${list.join(", ")} }`);
    });
    return `${statements
      .join("")
      .replace(/"(\.\.?\/[^"]+)\.ts"/g, '"$1.js"')
      .trim()}\nexport {};\n`;
  }

  for (const name of entries) want(open(name), EVERYTHING);
  return new Map([...files].map(([name, file]) => [name, print(file)]));
}
