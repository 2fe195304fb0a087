/** Parses the MAT-files that MATLAB saves by default (-v6 and -v7), as MathWorks' "MAT-File Format" lays them out. */
import { checkLimit } from "../../data/limits.ts";
import { ByteStream } from "../byte-stream.ts";
import { inflate } from "../gzip.ts";
import { sparseMatrix } from "../matrix/matrix.ts";
import { EMPTY, type MatStruct, type MatValue, type Numbers, sizeOf, unread, workspace } from "./value.ts";

const HEADER_BYTES = 128;
const TYPE = { matrix: 14, compressed: 15, utf8: 16 };
const CLASS = { cell: 1, struct: 2, object: 3, characters: 4, sparse: 5, lastNumeric: 15, opaque: 17 };
const FLAG = { logical: 0x200, complex: 0x800 };

interface NumberType {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer): Numbers;
}

/** Values may be stored in a smaller type than their class has. The last two are UTF-16 and UTF-32. */
const NUMBER_TYPES: Readonly<Record<number, NumberType | undefined>> = {
  ...{ 1: Int8Array, 2: Uint8Array, 3: Int16Array, 4: Uint16Array, 5: Int32Array, 6: Uint32Array },
  ...{ 7: Float32Array, 9: Float64Array, 12: BigInt64Array, 13: BigUint64Array, 17: Uint16Array, 18: Uint32Array },
};

interface Element {
  readonly type: number;
  readonly bytes: Uint8Array<ArrayBuffer>;
}

class Level5 {
  constructor(private readonly isLittle: boolean) {}

  /** Each has a tag with its type and size, and is padded to eight bytes. Up to four bytes can lie in the tag. */
  elements(bytes: Uint8Array<ArrayBuffer>): Element[] {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const elements: Element[] = [];
    for (let at = 0; at < bytes.length; ) {
      const word = view.getUint32(at, this.isLittle);
      const isSmall = word >>> 16 !== 0;
      const [type, size] = isSmall ? [word & 0xffff, word >>> 16] : [word, view.getUint32(at + 4, this.isLittle)];
      const start = at + (isSmall ? 4 : 8);
      if (type === 0 || start + size > bytes.length || (isSmall && size > 4))
        throw new Error("an element has a faulty tag");
      elements.push({ type, bytes: bytes.subarray(start, start + size) });
      at = isSmall ? at + 8 : start + (type === TYPE.compressed ? size : 8 * Math.ceil(size / 8));
    }
    return elements;
  }

  /** An array's name and its value. */
  array({ type, bytes }: Element): [string, MatValue] {
    if (type !== TYPE.matrix) throw new Error("an array is missing");
    if (bytes.length === 0) return ["", EMPTY];
    const [head, ...rest] = this.elements(bytes);
    const flags = Number(this.numbers(head)[0]);
    // An object of a newer class has no dimensions, but its name, the system of classes and its class.
    if ((flags & 0xff) === CLASS.opaque) return [textOf(rest[0]), unread(`a ${textOf(rest[2])}`)];
    const [dimensions, name, ...content] = rest;
    const shape = Array.from(this.numbers(dimensions), Number);
    if (shape.length < 2 || shape.length > 64 || !shape.every((length) => Number.isInteger(length) && length >= 0))
      throw new Error("an array has a faulty shape");
    return [textOf(name), this.value(flags, shape, content)];
  }

  private value(flags: number, shape: number[], content: Element[]): MatValue {
    const arrayClass = flags & 0xff;
    const size = sizeOf({ shape });
    if (flags & FLAG.complex) return unread("complex");
    if (arrayClass === CLASS.cell) {
      checkCount(content.length, size);
      return { kind: "cell", shape, item: (index) => this.array(content[index])[1] };
    }
    if (arrayClass === CLASS.struct) return this.struct(shape, content);
    if (arrayClass === CLASS.sparse) return this.sparse(flags, shape, content);
    if (arrayClass === CLASS.object || arrayClass > CLASS.lastNumeric) return unread("an object or a function");
    if (size === 0) return EMPTY;
    const [data] = content;
    if (arrayClass === CLASS.characters) {
      const isUtf8 = data.type === TYPE.utf8;
      if (data.bytes.length < size) return data.bytes.length === 0 ? EMPTY : unread("damaged text");
      const units = (): Numbers => Uint16Array.from(textOf(data).split(""), (unit) => unit.charCodeAt(0));
      return { kind: "characters", shape, values: isUtf8 ? units : () => this.numbers(data) };
    }
    checkCount(data.bytes.length / (NUMBER_TYPES[data.type]?.BYTES_PER_ELEMENT ?? 0), size);
    return { kind: "numbers", shape, values: () => this.numbers(data) };
  }

  /** The names come in slots of one length, and then all fields of each element in turn. */
  private struct(shape: number[], [slot, names, ...values]: Element[]): MatValue {
    const length = Math.max(1, Number(this.numbers(slot)[0]));
    const fields = Array.from({ length: names.bytes.length / length }, (_, at) =>
      textOf({ bytes: names.bytes.subarray(at * length, (at + 1) * length) }).replace(/\0.*/s, ""),
    );
    if (fields.length === 0) return EMPTY;
    checkCount(values.length, fields.length * sizeOf({ shape }));
    const field = (name: string, index: number): MatValue =>
      this.array(values[index * fields.length + fields.indexOf(name)])[1];
    return { kind: "struct", shape, fields, field };
  }

  private sparse(flags: number, shape: number[], [rows, starts, data]: Element[]): MatValue {
    const matrix = () => {
      const [columnStarts, entries] = [this.numbers(starts), this.numbers(rows)];
      checkCount(columnStarts.length, shape[1] + 1);
      // MATLAB calls the bytes of a logical matrix doubles. Every entry that is stored is true.
      const values = flags & FLAG.logical ? new Uint8Array(entries.length).fill(1) : this.numbers(data);
      return sparseMatrix(shape[0], columnStarts, entries, values);
    };
    return { kind: "sparse", shape, matrix };
  }

  private numbers({ type, bytes }: Element): Numbers {
    const Type = NUMBER_TYPES[type];
    if (!Type) throw new Error(`numbers are of the unknown type ${type}`);
    const own = bytes.slice();
    const size = Type.BYTES_PER_ELEMENT;
    for (let at = 0; !this.isLittle && at < own.length; at += size) own.subarray(at, at + size).reverse();
    return new Type(own.buffer);
  }
}

const decoder = new TextDecoder();

function textOf({ bytes }: Pick<Element, "bytes">): string {
  return decoder.decode(bytes);
}

function checkCount(found: number, declared: number): void {
  if (found !== declared) throw new Error(`an array declares ${declared} values and holds ${found}`);
}

export async function parseLevel5(bytes: Uint8Array<ArrayBuffer>, name: string): Promise<MatStruct> {
  const order = textOf({ bytes: bytes.subarray(HEADER_BYTES - 2, HEADER_BYTES) });
  if (order !== "IM" && order !== "MI") throw new Error("its header is faulty");
  const parser = new Level5(order === "IM");
  const variables = new Map<string, MatValue>();
  let total = 0;
  for (let element of parser.elements(bytes.subarray(HEADER_BYTES))) {
    if (element.type === TYPE.compressed) {
      const unpacked = await new ByteStream(inflate(element.bytes), name).gather("fileBytes");
      total += unpacked.length;
      checkLimit("fileBytes", total, name);
      [element] = parser.elements(unpacked);
    }
    const [key, value] = parser.array(element);
    // The variable without a name holds the insides of objects.
    if (key !== "") variables.set(key, value);
  }
  return workspace([...variables.keys()], (key) => variables.get(key) ?? EMPTY);
}
