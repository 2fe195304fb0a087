/** Looks up one number in a pickled Python dictionary. Loading a pickle can run code, so its bytes are only searched. */

/** Python's opcodes that only remember the last value or open a frame, with the bytes that follow each. */
const PASSED_OVER = new Map([
  [0x71, 1],
  [0x72, 4],
  [0x94, 0],
  [0x95, 8],
]);
/** NumPy pickles a scalar as a call, whose last argument is its four or eight bytes. */
const NUMPY_SCALAR = /^(?:[chj]|\x8c[\s\S]numpy)[\s\S]{0,160}?C([^\t-\xff])/;
const WINDOW = 200;

function numberAt(bytes: Uint8Array): number | undefined {
  const view = new DataView(bytes.buffer);
  let at = 0;
  while (PASSED_OVER.has(bytes[at]) && at < 32) at += 1 + (PASSED_OVER.get(bytes[at]) ?? 0);
  const text = String.fromCharCode(...bytes.subarray(at, WINDOW));
  if (text[0] === "G") return view.getFloat64(at + 1);
  if (text[0] === "K") return bytes[at + 1];
  if (text[0] === "M") return view.getUint16(at + 1, true);
  const call = NUMPY_SCALAR.exec(text);
  const [start, size] = [at + (call?.[0].length ?? 0), call?.[1].charCodeAt(0)];
  if (size !== 4 && size !== 8) return undefined;
  // A float whose highest byte is zero would be smaller than any rate, so this is a whole number.
  if (bytes[start + size - 1] === 0) return view.getUint32(start, true);
  return size === 4 ? view.getFloat32(start, true) : view.getFloat64(start, true);
}

/** The value of the first `key` that has a number, at any depth. The key must be short and in ASCII. */
export function pickledNumber(bytes: Uint8Array, key: string): number | undefined {
  const size = String.fromCharCode(key.length);
  for (const opening of [`\x8c${size}`, `X${size}\0\0\0`, `U${size}`]) {
    const wanted = Uint8Array.from(opening + key, (character) => character.charCodeAt(0));
    for (let at = bytes.indexOf(wanted[0]); at >= 0; at = bytes.indexOf(wanted[0], at + 1)) {
      if (!wanted.every((byte, offset) => bytes[at + offset] === byte)) continue;
      const following = new Uint8Array(2 * WINDOW);
      following.set(bytes.subarray(at + wanted.length, at + wanted.length + following.length));
      const value = numberAt(following);
      if (value !== undefined) return value;
    }
  }
  return undefined;
}
