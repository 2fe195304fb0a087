/** Turns text in whatever encoding into UTF-8 without a byte-order mark. */
import { InputError } from "../data/errors.ts";
import { type ByteStream, joinBytes, startsWith } from "./byte-stream.ts";

const encoder = new TextEncoder();
const strictUtf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const lenientUtf8 = new TextDecoder("utf-8", { ignoreBOM: true });
const utf8Mark = "\xef\xbb\xbf";

/** UTF-16 shows in its byte-order mark or, without one, in the zero half of every Latin character. */
function wideEncoding(head: Uint8Array, name: string): string | undefined {
  if (startsWith(head, "\xff\xfe\0\0") || startsWith(head, "\0\0\xfe\xff")) {
    throw new InputError(`${name} is UTF-32 text, which cannot be read. Save it as UTF-8.`);
  }
  if (startsWith(head, "\xff\xfe")) return "utf-16le";
  if (startsWith(head, "\xfe\xff")) return "utf-16be";
  const zeros = [0, 0];
  for (let at = 0; at < head.length; at++) if (head[at] === 0) zeros[at % 2]++;
  if (zeros[1] > head.length / 4 && zeros[0] < head.length / 50) return "utf-16le";
  if (zeros[0] > head.length / 4 && zeros[1] < head.length / 50) return "utf-16be";
  return undefined;
}

export function isWideText(head: Uint8Array, name: string): boolean {
  return wideEncoding(head.subarray(0, headBytes), name) !== undefined;
}

function isAscii(bytes: Uint8Array): boolean {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let bits = 0;
  let at = 0;
  for (const last = bytes.length - 16; at <= last; at += 16) {
    bits |= view.getInt32(at, true) | view.getInt32(at + 4, true);
    bits |= view.getInt32(at + 8, true) | view.getInt32(at + 12, true);
  }
  for (; at < bytes.length; at++) bits |= bytes[at];
  return (bits & 0x80808080) === 0;
}

/** Western text has accented letters here and there; Cyrillic or Chinese has whole words of bytes beyond ASCII. */
function looksWestern(bytes: Uint8Array): boolean {
  let beyondAscii = 0;
  let inWords = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] < 0x80) continue;
    beyondAscii++;
    if (bytes[at - 1] >= 0x80 && bytes[at - 2] >= 0x80) inWords++;
  }
  return inWords < 2 || 4 * inWords < beyondAscii;
}

function isUtf8(bytes: Uint8Array): boolean {
  try {
    strictUtf8.decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** Accented letters in a legacy code page seldom form valid UTF-8 by chance. */
function isMostlyUtf8(bytes: Uint8Array): boolean {
  const beyondAscii = lenientUtf8.decode(bytes).replace(/\p{ASCII}+/gu, "");
  return 2 * beyondAscii.replaceAll("\ufffd", "").length >= beyondAscii.length;
}

/** The length up to the last character, if that one may continue in the next chunk. */
function wholeLength(bytes: Uint8Array): number {
  for (let at = bytes.length - 1; at >= 0 && at >= bytes.length - 3 && bytes[at] >= 0x80; at--) {
    if (bytes[at] >= 0xc0) return at;
  }
  return bytes.length;
}

function decoderFor(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding);
  } catch {
    throw new InputError(`--encoding "${encoding}" is unknown. Try utf-8, utf-16le, windows-1252 or shift_jis.`);
  }
}

/** Without a mark or a chosen encoding, text is UTF-8 unless its first characters beyond ASCII show Windows-1252. */
class Transcoder {
  private decoder: TextDecoder | undefined;
  private held: Uint8Array = new Uint8Array(0);
  private sawUtf8 = false;
  private isAtStart = true;

  constructor(
    head: Uint8Array,
    private readonly name: string,
    chosen: string | undefined,
    private readonly notes: string[],
  ) {
    const encoding = wideEncoding(head, name) ?? (chosen && startsWith(head, utf8Mark) ? "utf-8" : chosen);
    if (encoding) this.decoder = decoderFor(encoding);
  }

  convert(chunk: Uint8Array, isLast: boolean): Uint8Array {
    if (this.decoder) return this.decoded(this.decoder, chunk);
    let bytes = this.held.length > 0 ? joinBytes([this.held, chunk]) : chunk;
    if (this.isAtStart && bytes.length < utf8Mark.length && !isLast) {
      this.held = bytes;
      return bytes.subarray(0, 0);
    }
    if (this.isAtStart && startsWith(bytes, utf8Mark)) bytes = bytes.subarray(utf8Mark.length);
    this.isAtStart = false;
    const whole = bytes.subarray(0, isLast ? bytes.length : wholeLength(bytes));
    this.held = bytes.subarray(whole.length);
    if (isAscii(whole)) return whole;
    if (isUtf8(whole)) {
      this.sawUtf8 = true;
      return whole;
    }
    if (this.sawUtf8 || isMostlyUtf8(whole)) {
      const text = lenientUtf8.decode(whole);
      const before = text.slice(0, text.indexOf("\ufffd") + 1).slice(-30);
      throw new InputError(
        `${this.name} mixes UTF-8 with other bytes, first at ${JSON.stringify(before)}. ` +
          "Pass --encoding utf-8 to replace those bytes, or name the file's encoding with --encoding.",
      );
    }
    if (!looksWestern(whole)) {
      throw new InputError(
        `${this.name} is not UTF-8, and does not look like Windows-1252. ` +
          "Name its encoding with --encoding, such as windows-1251, gbk, shift_jis or euc-kr.",
      );
    }
    this.notes.push("The text is not UTF-8, so it was read as Windows-1252 (--encoding names another).");
    this.decoder = decoderFor("windows-1252");
    return this.decoded(this.decoder, bytes);
  }

  /** Always in stream mode: outside it, some Node releases mistake Windows-1252 for Latin-1. */
  private decoded(decoder: TextDecoder, bytes: Uint8Array): Uint8Array {
    return encoder.encode(decoder.decode(bytes, { stream: true }));
  }
}

const headBytes = 512;

/** A guess at the encoding is added to `notes`. */
export async function* toUtf8(
  input: ByteStream,
  chosen: string | undefined,
  notes: string[],
): AsyncGenerator<Uint8Array> {
  const transcoder = new Transcoder(await input.peek(headBytes), input.name, chosen, notes);
  for await (const chunk of input) yield transcoder.convert(chunk, false);
  yield transcoder.convert(new Uint8Array(0), true);
}

/** The text of a small file. */
export function decodeText(bytes: Uint8Array, name: string): string {
  return lenientUtf8.decode(new Transcoder(bytes.subarray(0, headBytes), name, undefined, []).convert(bytes, true));
}
