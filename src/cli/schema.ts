/** `neyman schema`: the JSON Schema of config files, for editors. The build ships it as `config.schema.json`. */
import type { Command } from "commander";
import { z } from "zod";
import { FOREIGN_SETTINGS } from "../models/index.ts";
import { configSchema } from "../problem/config.ts";

type JsonSchema = z.core.JSONSchema.JSONSchema;

/** The extension tells a file's name from a misspelt keyword. */
const FILE_NAME: JsonSchema = {
  type: "string",
  pattern: String.raw`\.\w+$`,
  description: "A file that holds the value",
};

/** Lets a file's name stand for each list or object, at any depth of objects, as `inlineFiles` does. */
function withFileNames({ description, ...schema }: JsonSchema): JsonSchema {
  const alternatives = (schema.anyOf ?? [schema]).map(withFileProperties);
  if (alternatives.some(({ type }) => type === "array" || type === "object")) alternatives.push(FILE_NAME);
  return { description, ...(alternatives.length > 1 ? { anyOf: alternatives } : alternatives[0]) };
}

function withFileProperties(schema: JsonSchema): JsonSchema {
  if (!schema.properties) return schema;
  const entries = Object.entries(schema.properties).map(([key, inner]) => [key, withFileNames(inner as JsonSchema)]);
  return { ...schema, properties: Object.fromEntries(entries) };
}

function configJsonSchema(): object {
  const { shape, program } = FOREIGN_SETTINGS;
  const foreign = Object.entries(shape).map(([key, type]) => [key, type.describe(`A setting of ${program}`)]);
  const schema = z.toJSONSchema(configSchema.extend(Object.fromEntries(foreign)), {
    io: "input",
    target: "draft-7",
    override({ jsonSchema }) {
      // A pattern would lose its flags, and with them accept less than the command does.
      delete jsonSchema.pattern;
    },
  });
  // The last two keywords make VS Code accept what the command accepts.
  return { title: "neyman settings", ...withFileProperties(schema), allowComments: true, allowTrailingCommas: true };
}

export function addSchemaCommand(program: Command): void {
  program
    .command("schema")
    .description("Print the JSON Schema of config files, for editors")
    .action(() => void process.stdout.write(`${JSON.stringify(configJsonSchema(), undefined, 2)}\n`));
}
