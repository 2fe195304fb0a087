// The package as users get it: packed or cloned from a copy of the checkout, and installed in an empty project.
import { spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "vite";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { root } from "../../scripts/bundle.js";
import { blocksOf, pages } from "../docs/pages.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";
import { readJson } from "../support/results.ts";

const INSTALL = ["install", "--prefer-offline", "--no-audit", "--no-fund"];
const SHORT = ["--chains", "2", "--warmup", "10", "--samples", "10"];

const home = mkdtempSync(join(tmpdir(), "neyman-package-"));
const source = join(home, "source");
const projects = { tarball: join(home, "from tarball"), git: join(home, "from git"), bare: join(home, "no webgpu") };
let packed: { filename: string; files: { path: string }[] };

function attempt(cwd, command, ...words) {
  // What `npm test` says of this package must not reach the npm of another project.
  const variables = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local)|NODE_ENV)/.test(name),
  );
  return spawnSync(command, words, { cwd, env: Object.fromEntries(variables), encoding: "utf8", timeout: 280_000 });
}

function run(cwd, command, ...words) {
  const { status, stdout, stderr, error } = attempt(cwd, command, ...words);
  if (status !== 0) throw new Error(`${command} ${words.join(" ")} failed:\n${error ?? ""}${stdout}${stderr}`);
  return stdout;
}

function install(project, ...words) {
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), '{ "private": true, "type": "module" }');
  run(project, "npm", ...INSTALL, ...words);
  run(project, "npx", "--no", "neyman", "simulate", "--out", "points.csv", "--window", "0:0.5,0:0.5");
}

function expectFit(project, out, backend, ...flags) {
  run(project, "node_modules/.bin/neyman", "fit", "points.csv", "--out", out, ...SHORT, ...flags);
  const summary = readJson(project, out, "summary.json");
  expect(summary.backend).toBe(backend);
  expect(summary.posterior.clusters.mean).toBeGreaterThan(0);
  expect(readFileSync(join(project, out, "report.html"), "utf8")).toMatch(/<script[\s\S]*<\/html>/);
}

beforeAll(() => {
  const listed = run(root, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of listed) if (file && existsSync(join(root, file))) cpSync(join(root, file), join(source, file));
  run(source, "git", "init");
  run(source, "git", "add", ".");
  run(
    source,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.com",
    "commit",
    "--no-gpg-sign",
    "-m",
    "Copy",
  );
  symlinkSync(join(root, "node_modules"), join(source, "node_modules"));
  [packed] = JSON.parse(run(source, "npm", "pack", "--json", "--foreground-scripts=false", "--pack-destination", home));
  install(projects.tarball, join(home, packed.filename));
});
beforeAll(() => install(projects.git, `git+${pathToFileURL(source)}`));
afterAll(() => rmSync(home, { recursive: true, force: true }));

it("packs the build and the manual, and nothing else", () => {
  const wanted =
    /^(package\.json|README\.md|LICENSE|docs\/.+\.(md|png|svg|webp)|dist\/([\w-]+\.js|types\/.+\.d\.ts|config\.schema\.json|THIRD-PARTY-LICENSES\.txt))$/;
  const paths = packed.files.map(({ path }) => path);
  expect(paths.filter((path) => !wanted.test(path))).toEqual([]);
  const { exports, bin } = readJson(source, "package.json");
  for (const target of JSON.stringify([exports, bin]).match(/dist\/[^"]+/g)) expect(paths).toContain(target);
  expect(readFileSync(join(source, "package-lock.json"), "utf8")).not.toContain('"resolved"');
});

it("depends on exactly the packages that the build imports", () => {
  const scripts = readdirSync(join(source, "dist")).filter((name) => name.endsWith(".js"));
  const code = scripts.map((name) => readFileSync(join(source, "dist", name), "utf8")).join("\n");
  const imported = [...code.matchAll(/(?:^import .*|\bimport\()"((?:@[\w-]+\/)?[\w-]+)(?:\/[^"]*)?"/gm)].map(
    ([, name]) => name,
  );
  const { dependencies, optionalDependencies } = readJson(source, "package.json");
  expect(new Set(imported)).toEqual(new Set(Object.keys({ ...dependencies, ...optionalDependencies })));
});

describe.each(["tarball", "git"])("installed from %s", (kind) => {
  it("fits on the CPU", () => expectFit(projects[kind], "cpu", "cpu", "--backend", "cpu"));
  describeOnOneAdapter("the GPU", () => it("fits", () => expectFit(projects[kind], "gpu", "gpu", "--backend", "gpu")));
});

it("fits without webgpu, and without the readers that the file does not need", () => {
  install(projects.bare, "--omit=optional", join(home, packed.filename));
  expect(existsSync(join(projects.bare, "node_modules", "webgpu"))).toBe(false);
  for (const name of [
    "h5wasm",
    "hyparquet",
    "hyparquet-compressors",
    "npyjs",
    "read-excel-file",
    "fflate",
    "geotiff",
  ]) {
    rmSync(join(projects.bare, "node_modules", name), { recursive: true });
  }
  expectFit(projects.bare, "auto", "cpu");
  const refusal = attempt(
    projects.bare,
    "env",
    "NEYMAN_ADAPTER=",
    "node_modules/.bin/neyman",
    "fit",
    "points.csv",
    "--out",
    "gpu",
    "--backend",
    "gpu",
  );
  expect(refusal).toMatchObject({ status: 2, stderr: expect.stringContaining("webgpu") });
});

/** Without the DOM's types there are none of WebGPU, as with a TypeScript before version 6. */
const NODE_ALONE = { lib: ["ES2022"], types: ["node"], typeRoots: [join(root, "node_modules", "@types")] };
const examples = pages.flatMap(blocksOf).filter(({ language }) => language === "js");
const exampleFiles = examples.map(({ place }) => `${place.replace(/\W/g, "-")}.ts`);

it.each([
  ["NodeNext", "NodeNext", ["browser.ts", "node.ts", ...exampleFiles], NODE_ALONE],
  ["Bundler", "ESNext", ["browser.ts"], {}],
])("has types that a strict project with %s resolution compiles against", (moduleResolution, module, files, more) => {
  cpSync(join(import.meta.dirname, "project"), projects.tarball, { recursive: true });
  expect(examples.length).toBeGreaterThan(4);
  for (const [i, { code }] of examples.entries()) writeFileSync(join(projects.tarball, exampleFiles[i]), code);
  const compilerOptions = {
    moduleResolution,
    module,
    target: "ES2022",
    types: [],
    strict: true,
    skipLibCheck: false,
    noEmit: true,
    ...more,
  };
  writeFileSync(join(projects.tarball, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
  expect(run(projects.tarball, process.execPath, join(root, "node_modules", "typescript", "bin", "tsc"))).toBe("");
});

it("goes into a Vite app without node: modules, with the heavy parts in chunks of their own", async () => {
  cpSync(join(import.meta.dirname, "project"), projects.tarball, { recursive: true });
  const requested = [];
  const spy = { name: "spy", enforce: "pre", resolveId: (id, importer) => void requested.push({ id, importer }) };
  const { output } = await build({
    root: projects.tarball,
    configFile: false,
    logLevel: "silent",
    plugins: [spy],
    build: { outDir: "app", modulePreload: false },
  });
  const own = requested.filter(({ importer }) => importer?.includes("node_modules/neyman-scott/")).map(({ id }) => id);
  expect(own).toContain("hyparquet");
  expect(own.filter((id) => /^(node:|webgpu$)/.test(id))).toEqual([]);

  const loaded = new Set(output.filter(({ isEntry }) => isEntry));
  for (const { imports } of loaded)
    for (const name of imports) loaded.add(output.find(({ fileName }) => fileName === name));
  const modules = [...loaded].flatMap(({ moduleIds }) => moduleIds);
  expect(
    modules.filter((id) => /h5wasm|hyparquet|read-excel-file|npyjs|dist\/page-|browser-external/.test(id)),
  ).toEqual([]);
  expect(run(projects.tarball, process.execPath, join("app", [...loaded][0].fileName))).toMatch(
    /^[1-9]\d* clusters, \d{5,} characters/,
  );
});
