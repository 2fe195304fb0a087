/** Unpacks gzip, of one member or of the several that `bgzip` and `cat` make, and zlib's own format. */
import { checkLimit } from "../data/limits.ts";
import { type ByteStream, blameFile, damaged } from "./byte-stream.ts";
import { nodeGunzip } from "./node/zlib.ts";

/** Deflate shrinks at most a thousandfold, so small steps keep the unpacked backlog small too. */
const packedStep = 1 << 14;

function unpackMember(member: Uint8Array<ArrayBuffer>, format: CompressionFormat = "gzip"): ReadableStream<Uint8Array> {
  let at = 0;
  const steps = new ReadableStream<Uint8Array<ArrayBuffer>>({
    pull(controller) {
      if (at >= member.length) return controller.close();
      controller.enqueue(member.subarray(at, at + packedStep));
      at += packedStep;
    },
  });
  return steps.pipeThrough(new DecompressionStream(format));
}

async function* chunksOf(stream: ReadableStream<Uint8Array>, skipped: number): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let left = skipped, next = await reader.read(); !next.done; next = await reader.read()) {
      if (left < next.value.length) yield next.value.subarray(left);
      left = Math.max(0, left - next.value.length);
    }
  } finally {
    await reader.cancel().catch(() => {});
  }
}

/** Nothing marks where a member ends, so it takes a pass of unpacking to find out. */
async function memberStarts(bytes: Uint8Array, name: string): Promise<number[]> {
  const { Gunzip } = await import("fflate");
  const starts = [0];
  let size = 0;
  const unpacker = new Gunzip((chunk) => {
    size += chunk.length;
    checkLimit("fileBytes", size, name);
  });
  unpacker.onmember = (start) => starts.push(start);
  for (let at = 0; at < bytes.length; at += packedStep) {
    unpacker.push(bytes.subarray(at, at + packedStep), at + packedStep >= bytes.length);
  }
  return starts;
}

/** The web's stream verifies checksums, but fails at a second member. The members are then given to it one by one. */
async function* webGunzip(packed: ByteStream): AsyncGenerator<Uint8Array> {
  const bytes = await packed.gather("fileBytes");
  let delivered = 0;
  try {
    for await (const chunk of chunksOf(unpackMember(bytes), 0)) {
      delivered += chunk.length;
      yield chunk;
    }
  } catch (error) {
    const starts = await blameFile(packed.name, "gzip", () => memberStarts(bytes, packed.name));
    if (starts.length === 1) throw error;
    for (const [member, start] of starts.entries()) {
      yield* chunksOf(unpackMember(bytes.subarray(start, starts[member + 1])), member === 0 ? delivered : 0);
    }
  }
}

/** Verifies the checksum. */
export function inflate(packed: Uint8Array<ArrayBuffer>): AsyncGenerator<Uint8Array> {
  return chunksOf(unpackMember(packed, "deflate"), 0);
}

export async function* gunzip(packed: ByteStream): AsyncGenerator<Uint8Array> {
  try {
    yield* nodeGunzip(packed) ?? webGunzip(packed);
  } catch (error) {
    throw damaged(packed.name, "gzip", error);
  }
}
