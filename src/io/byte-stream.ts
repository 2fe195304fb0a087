/** Streams of bytes: looking ahead in them and gathering them. */
import { InputError } from "../data/errors.ts";
import { checkLimit, type limits } from "../data/limits.ts";
import { concatenated } from "../math/arrays.ts";

export type ByteSource = Uint8Array | ArrayBuffer | Blob | AsyncIterable<Uint8Array>;

const chunkBytes = 1 << 20;

async function* chunksOf(source: ByteSource): AsyncGenerator<Uint8Array> {
  if (source instanceof Blob) {
    for (let at = 0; at < source.size; at += chunkBytes) {
      yield new Uint8Array(await source.slice(at, at + chunkBytes).arrayBuffer());
    }
    return;
  }
  const bytes = source instanceof ArrayBuffer ? new Uint8Array(source) : source;
  for await (const chunk of ArrayBuffer.isView(bytes) ? [bytes] : bytes) {
    for (let at = 0; at < chunk.length; at += chunkBytes) yield chunk.subarray(at, at + chunkBytes);
  }
}

export function joinBytes(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  return concatenated(Uint8Array, chunks);
}

/** Whether `bytes` open with `signature`, written one character a byte. */
export function startsWith(bytes: Uint8Array, signature: string): boolean {
  return Array.from(signature).every((character, at) => bytes[at] === character.charCodeAt(0));
}

export class ByteStream implements AsyncIterable<Uint8Array> {
  private readonly chunks: AsyncGenerator<Uint8Array>;
  private readonly ahead: Uint8Array[] = [];
  private total = 0;

  constructor(
    source: ByteSource,
    readonly name: string,
  ) {
    this.chunks = chunksOf(source);
  }

  /** The first `count` bytes, or all if there are fewer. They stay in the stream. */
  async peek(count: number): Promise<Uint8Array> {
    while (this.total < count) {
      const chunk = await this.next();
      if (!chunk) break;
      this.ahead.push(chunk);
    }
    return joinBytes(this.ahead).subarray(0, count);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    try {
      yield* this.ahead.splice(0);
      for (let chunk = await this.next(); chunk; chunk = await this.next()) yield chunk;
    } finally {
      await this.close();
    }
  }

  /** Everything, in a buffer of its own. */
  async gather(limit: keyof typeof limits): Promise<Uint8Array<ArrayBuffer>> {
    const chunks: Uint8Array[] = [];
    for await (const chunk of this) {
      checkLimit(limit, this.total, this.name);
      chunks.push(chunk);
    }
    return joinBytes(chunks);
  }

  /** Lets the source release its file. */
  async close(): Promise<void> {
    await this.chunks.return(undefined);
  }

  private async next(): Promise<Uint8Array | undefined> {
    const { value, done } = await this.chunks.next();
    if (done) return undefined;
    this.total += value.length;
    checkLimit("fileBytes", this.total, this.name);
    return value;
  }
}

/** What to throw for a library's failure on a user's file, which is that file's fault. */
export function damaged(name: string, format: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const cause = (error instanceof Error ? error.message : String(error)).split("\n")[0];
  return new InputError(`${name} cannot be read as ${format}; it may be damaged or cut short (${cause}).`, {
    cause: error,
  });
}

export async function blameFile<Result>(name: string, format: string, read: () => Result): Promise<Awaited<Result>> {
  try {
    return await read();
  } catch (error) {
    throw damaged(name, format, error);
  }
}
