// What earlier releases offered (scripts/record-interface.js). If this fails, mend the code, never the record.
import { fileURLToPath } from "node:url";
import { Command } from "commander";
import { describe, expect, it } from "vitest";
import { shortenHelp } from "../../src/cli/help.ts";
import * as index from "../../src/index.ts";
import * as node from "../../src/node.ts";
import { readJson } from "../support/results.ts";

describe.each([1, 2])("the release of format %i", (version) => {
  const released = readJson(fileURLToPath(new URL(`../fixtures/format-${version}/interface.json`, import.meta.url)));

  it.each(Object.entries({ index, node, theory: index.theory }))("keeps every export of %s", (name, module) => {
    const kinds = Object.fromEntries(Object.entries(module).map(([key, value]) => [key, typeof value]));
    expect(kinds).toMatchObject(released.exports[name]);
  });

  it.each(Object.entries(released.flags))(
    "keeps every flag of %s, with or without a value as before",
    async (name, list) => {
      const program = new Command();
      (await import(`../../src/cli/${name}.ts`))[`add${name[0].toUpperCase()}${name.slice(1)}Command`](program);
      const [command] = program.commands;
      if (list.includes("--help-all")) shortenHelp(command);
      expect(command.name()).toBe(name);
      const forms = command.options.flatMap(({ long, required, optional }) => {
        if (optional) return [long, `${long} [`, `${long} <`];
        return required ? `${long} <` : long;
      });
      expect(list.split(",").filter((flag) => flag !== "" && !forms.includes(flag))).toEqual([]);
    },
  );

  it("keeps every config key, in each of its forms", () => {
    for (const [key, values] of Object.entries(released.config)) {
      // A variance of PPSeq.jl cannot stand without its mean.
      const examples =
        values.length > 0 ? values.map((value) => ({ [key]: value })) : [{ [key]: 1, [key.replace("var", "mean")]: 1 }];
      for (const settings of examples) {
        const parsed = index.parseConfig(settings);
        if (!key.includes("_")) expect(parsed, key).toEqual(settings);
      }
    }
  });
});
