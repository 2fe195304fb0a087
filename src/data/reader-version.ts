/** Which release's way of reading a run asks for, so that an old run finds the rows that it began with. */

export interface ReaderSettings {
  readonly readerVersion?: number;
}

export const READER_VERSION = 3;

export function readsAsOf(version: number, { readerVersion = READER_VERSION }: ReaderSettings): boolean {
  return readerVersion >= version;
}
