/** Chooses the stop words: those of a named language, or of the one that covers most of the text. */
import * as library from "stopword";
import { InputError } from "../../data/errors.ts";
import { fold } from "./tokenise.ts";

/** Lists by ISO 639-3 code. */
const LISTS: ReadonlyMap<string, readonly string[]> = new Map(
  Object.entries<unknown>(library).flatMap(([code, list]) =>
    /^[a-z]{3}$/.test(code) && Array.isArray(list) ? [[code, list]] : [],
  ),
);
/** A language is recognised if its stop words are this share of the text, and this many different ones occur. */
const LEAST = { share: 0.05, words: 3 };

function listOf(name: string): readonly string[] {
  // The canonical form of a three-letter code is its two-letter one, where it has one.
  const code = [...LISTS.keys()].find((code) => [code, Intl.getCanonicalLocales(code)[0]].includes(name));
  const list = LISTS.get(code ?? "");
  if (list) return list;
  throw new InputError(
    `"stopWords" names the language "${name}". Give a list of words, "none", or any of ${[...LISTS.keys()].join(", ")}.`,
  );
}

/** The code of the language whose stop words are most used, or "none". `uses` counts each word's occurrences. */
export function detectLanguage(uses: ReadonlyMap<string, number>): string {
  let best = { code: "none", covered: 0 };
  for (const count of uses.values()) best.covered += LEAST.share * count;
  for (const [code, list] of LISTS) {
    // Some lists hold the whole alphabet, which says nothing about the language.
    const telling = [...new Set(list.map(fold))].filter((word) => !/^[a-z\d]$/.test(word));
    const counts = telling.flatMap((word) => uses.get(word) || []);
    const covered = counts.reduce((a, b) => a + b, 0);
    if (counts.length >= LEAST.words && covered > best.covered) best = { code, covered };
  }
  return best.code;
}

export function stopWordsOf(choice: string | readonly string[]): Set<string> {
  if (choice === "none") return new Set();
  const words = typeof choice === "string" ? choice.split(",").flatMap((name) => listOf(fold(name.trim()))) : choice;
  return new Set(words.map(fold));
}
