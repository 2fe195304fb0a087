/** Numbers, dates and axes as a reader sees them, whatever the reader's locale and time zone. */
import { type Axis, MILLISECONDS_PER_DAY, sphereOf, wrapLongitude } from "../../process/axes.ts";

export type Range = readonly [number, number];

/** Points in time, with the range to show. */
export interface Times {
  readonly axis: Axis;
  readonly range: Range;
  readonly times: ArrayLike<number>;
}

/** Flags in a sentence, which must not break across lines. */
export const COMMAND_WORDS: RegExp = /(?<= )((?:neyman resume (?:DIR|PART) )?--[a-z][a-z-]{2,30}(?: \d+\b)?)/g;

const GROUPED = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 15 });

/** Whole numbers keep all their digits. */
export function showNumber(value: number | null | undefined, digits: number = 3): string {
  if (value === null || value === undefined || !Number.isFinite(value)) return "–";
  if (value === 0) return "0";
  const size = Math.abs(value);
  const rounded = size >= 10 ** digits && size < 1e13 ? Math.round(value) : Number(value.toPrecision(digits));
  return (size < 1e-3 || size >= 1e13 ? rounded.toExponential() : GROUPED.format(rounded)).replace(/^-/, "−");
}

export function showCount(count: number, noun: string): string {
  return `${showNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Only none and all are 0% and 100%. */
export function showShare(share: number): string {
  if (share > 0 && share < 0.005) return "under 1%";
  return share < 1 && share >= 0.995 ? "over 99%" : `${Math.round(100 * share)}%`;
}

export function shorten(text: string, length: number): string {
  const characters = [...text.slice(0, 4 * length).replace(/\s+/g, " ")];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : characters.join("");
}

/** Names of at most `length` letters, each cut at its end, or else at the start of the part that it shares with others. */
export function shortenApart(names: readonly string[], length: number): string[] {
  const isApart = (cut: readonly string[]): boolean => new Set(cut).size === new Set(names).size;
  const heads = names.map((name) => shorten(name, length));
  if (isApart(heads)) return heads;
  const letters = names.map((name) => [...name]);
  const [first, ...others] = letters.filter((each) => each.length > length);
  const shared = first?.findIndex((letter, i) => others.some((other) => other[i] !== letter)) ?? 0;
  const from = (start: (each: string[]) => number): string[] =>
    letters.map((each) =>
      shorten(each.length > length ? `…${each.slice(start(each)).join("")}` : each.join(""), length),
    );
  const tails = from((each) => each.length - length + 1);
  const middles = from(() => Math.max(0, shared - Math.floor(length / 4)));
  return [tails, middles].find(isApart) ?? names.map((name, place) => shorten(`${place + 1}: ${name}`, length));
}

/** A coordinate, rounded so that differences of `precision` still show. */
export function showPlace(value: number, axis: Pick<Axis, "kind" | "isSky">, precision: number): string {
  const { kind, isSky } = axis;
  if (kind === "date") {
    const length = precision >= 0.5 ? 10 : precision >= 1 / 1440 ? 16 : precision >= 1 / 86_400 ? 19 : 23;
    return new Date(Math.round(value * MILLISECONDS_PER_DAY)).toISOString().slice(0, length).replace("T", " ");
  }
  const place = kind === "longitude" ? wrapLongitude(value, sphereOf(axis).west) : value;
  const digits = Math.floor(Math.log10(Math.abs(place))) - Math.floor(Math.log10(precision)) + 1;
  const text =
    digits > 0 ? showNumber(kind === "number" || isSky ? place : Math.abs(place), Math.min(15, digits)) : "0";
  if (kind === "number") return text;
  if (isSky) return `${text}°`;
  const side = kind === "longitude" ? "EW" : "NS";
  return `${text}°${text === "0" || text === "180" ? "" : side[place < 0 ? 1 : 0]}`;
}

/** An estimate or an end of its interval. However wide the interval, a small number keeps two digits of its own. */
export function showEstimate(value: number, axis: Pick<Axis, "kind" | "isSky">, precision: number): string {
  return showPlace(value, axis, axis.kind === "date" ? precision : Math.min(precision, Math.abs(value) / 10));
}

/** The unit of a length along the axis, if it is known. */
export function unitOf(axis: Axis): string | undefined {
  return axis.kind === "number" ? axis.unit : axis.kind === "date" ? "days" : sphereOf(axis).unit;
}

export function axisLabel({ name, kind, unit }: Axis): string {
  if (kind === "date") return `${name} (UTC)`;
  return kind === "number" && unit && !/[[(]/.test(name) ? `${name} (${unit})` : name;
}

/** The range with a margin on both sides, and never empty. */
export function padded([low, high]: Range, share: number): Range {
  const margin = high > low ? share * (high - low) : 0.5 * Math.abs(low) || 0.5;
  return [low - margin, high + margin];
}
