/** A MATLAB variable, from either kind of file. Contents are read only when asked for, and lie column by column. */
import type { Matrix } from "../matrix/matrix.ts";

export type Numbers = ArrayLike<number | bigint>;

export type MatValue = { readonly shape: readonly number[] } & (
  | { readonly kind: "numbers" | "characters"; values(): Numbers }
  | { readonly kind: "sparse"; matrix(): Matrix }
  | { readonly kind: "cell"; item(index: number): MatValue }
  | { readonly kind: "struct"; readonly fields: readonly string[]; field(name: string, index: number): MatValue }
  /** `what` completes "which is": "a table". */
  | { readonly kind: "other"; readonly what: string }
);

export type MatStruct = Extract<MatValue, { kind: "struct" }>;

export const EMPTY: MatValue = { kind: "numbers", shape: [0, 0], values: () => [] };

export function sizeOf({ shape }: Pick<MatValue, "shape">): number {
  return shape.reduce((product, length) => product * length, 1);
}

export function isVector({ shape }: MatValue): boolean {
  return shape.filter((length) => length !== 1).length <= 1;
}

export function unread(what: string): MatValue {
  return { kind: "other", shape: [1, 1], what };
}

/** A file's variables are the fields of one struct. */
export function workspace(names: readonly string[], variable: (name: string) => MatValue): MatStruct {
  return { kind: "struct", shape: [1, 1], fields: names, field: variable };
}

/** One row of a matrix of characters, which MATLAB fills up with spaces. */
export function rowText(codes: Numbers, height: number, row: number): string {
  let text = "";
  for (let at = row; at < codes.length; at += height) text += String.fromCharCode(Number(codes[at]));
  return text.trimEnd();
}
