/** The documents that use each word. */
import type { WordLists } from "./texts.ts";

/** Word w's documents are `documents[starts[w]]` up to `documents[starts[w + 1]]`: in order, once for each use. */
export interface WordIndex {
  readonly starts: Int32Array;
  readonly documents: Int32Array;
}

export function indexWords({ starts, words }: WordLists, wordCount: number, documentCount: number): WordIndex {
  const places = new Int32Array(wordCount + 2);
  for (let at = 0; at < starts[documentCount]; at++) places[words[at] + 2]++;
  for (let word = 2; word < places.length; word++) places[word] += places[word - 1];
  const documents = new Int32Array(starts[documentCount]);
  for (let document = 0; document < documentCount; document++) {
    for (let at = starts[document]; at < starts[document + 1]; at++) documents[places[words[at] + 1]++] = document;
  }
  return { starts: places, documents };
}
