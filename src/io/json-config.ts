/** Reads JSON that people write by hand: any encoding, with comments and trailing commas. */
import { type ParseError, type ParseOptions, parse, printParseErrorCode, visit } from "jsonc-parser";
import { InputError } from "../data/errors.ts";
import { decodeText } from "./encoding.ts";

function placeOf(text: string, offset: number): string {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return `line ${lines.length}, column ${lines[lines.length - 1].length + 1}`;
}

/** Throws an `InputError` at the first flaw in the text's syntax, if it has one. */
function checkJsonSyntax(text: string, name: string, options: ParseOptions): void {
  function onError(code: ParseError["error"], offset: number, length: number): never {
    const cause = printParseErrorCode(code)
      .replace(/\B[A-Z]/g, " $&")
      .toLowerCase();
    const found = offset < text.length ? JSON.stringify(text.slice(offset, offset + Math.min(length, 30))) : "the end";
    throw new InputError(`${name}, ${placeOf(text, offset)}: not valid JSON: ${cause} at ${found}.`);
  }
  visit(text, { onError }, options);
}

/** A key given twice would silently lose its first value. */
function checkKeys(text: string, name: string): void {
  const objects: Set<string>[] = [];
  visit(text, {
    onObjectBegin: () => void objects.push(new Set()),
    onObjectEnd: () => void objects.pop(),
    onObjectProperty(key, offset) {
      const keys = objects[objects.length - 1];
      if (keys.has(key)) throw new InputError(`${name}, ${placeOf(text, offset)}: "${key}" is given twice.`);
      keys.add(key);
    },
  });
}

export function parseJsonConfig(source: Uint8Array | string, name: string): unknown {
  const text = (typeof source === "string" ? source : decodeText(source, name)).replace(/^\ufeff/, "");
  if (text.trim() === "") throw new InputError(`${name} is empty.`);
  const options = { allowTrailingComma: true };
  try {
    checkJsonSyntax(text, name, options);
    checkKeys(text, name);
    return parse(text, [], options);
  } catch (error) {
    throw error instanceof RangeError ? new InputError(`${name} is nested too deeply.`) : error;
  }
}
