/** Opens the variables of a MAT-file saved with -v7.3. It is HDF5, with each array's dimensions in reverse. */
import type * as H5 from "h5wasm";
import { checkLimit } from "../../data/limits.ts";
import { checkFilters } from "../hdf5/datasets.ts";
import { sparseMatrix } from "../matrix/matrix.ts";
import { EMPTY, type MatStruct, type MatValue, type Numbers, sizeOf, unread, workspace } from "./value.ts";

const NUMERIC = /^(double|single|logical|u?int(8|16|32|64))$/;
const [INTEGER, FLOAT, REFERENCE] = [0, 1, 7];

function attribute(entry: H5.Group | H5.Dataset, key: string): unknown {
  return entry.attrs[key]?.json_value;
}

function shapeOf({ shape }: H5.Dataset): number[] {
  return [...(shape ?? []).toReversed(), 1, 1].slice(0, Math.max(2, shape?.length ?? 0));
}

class Version73 {
  constructor(
    private readonly file: H5.File,
    private readonly name: string,
  ) {}

  value(entry: unknown): MatValue {
    const found = entry as H5.Group | H5.Dataset | null;
    if (found?.type === "Group") return this.group(found as H5.Group);
    return found?.type === "Dataset" ? this.dataset(found as H5.Dataset) : unread("a link");
  }

  private dataset(dataset: H5.Dataset): MatValue {
    const className = String(attribute(dataset, "MATLAB_class"));
    if (attribute(dataset, "MATLAB_empty")) return EMPTY;
    const shape = shapeOf(dataset);
    if (className === "cell") return { kind: "cell", shape, item: this.items(dataset) };
    if (className !== "char" && !NUMERIC.test(className)) return unread(`a ${className}`);
    if (![INTEGER, FLOAT].includes(dataset.metadata.type)) return unread("complex");
    return { kind: className === "char" ? "characters" : "numbers", shape, values: () => this.numbers(dataset) };
  }

  private group(group: H5.Group): MatValue {
    const fields = group.keys();
    const part = (key: string): H5.Dataset => group.get(key) as H5.Dataset;
    const height = Number(attribute(group, "MATLAB_sparse"));
    if (height >= 0) {
      // A matrix of zeros has only the starts of its columns.
      const read = (key: string): Numbers => (fields.includes(key) ? this.numbers(part(key)) : []);
      const shape = [height, sizeOf({ shape: shapeOf(part("jc")) }) - 1];
      return { kind: "sparse", shape, matrix: () => sparseMatrix(height, read("jc"), read("ir"), read("data")) };
    }
    if (attribute(group, "MATLAB_class") !== "struct") return unread("an object or a function");
    // In an array of structs, each field is a list of references that has no class of its own.
    const first = fields.length > 0 ? part(fields[0]) : undefined;
    if (first?.type !== "Dataset" || first.metadata.type !== REFERENCE || attribute(first, "MATLAB_class")) {
      return workspace(fields, (key) => this.value(group.get(key)));
    }
    const lists = new Map(fields.map((key) => [key, this.items(part(key))]));
    return { kind: "struct", shape: shapeOf(first), fields, field: (key, index) => lists.get(key)?.(index) ?? EMPTY };
  }

  private items(dataset: H5.Dataset): (index: number) => MatValue {
    let references: H5.Reference[] | undefined;
    return (index) => {
      references ??= [this.content(dataset)].flat() as H5.Reference[];
      return this.value(this.file.dereference(references[index]));
    };
  }

  private numbers(dataset: H5.Dataset): Numbers {
    const content = this.content(dataset);
    if (typeof content === "number" || typeof content === "bigint") return [content];
    if (ArrayBuffer.isView(content)) return content as unknown as Numbers;
    throw new Error(`${dataset.path} holds no numbers`);
  }

  private content(dataset: H5.Dataset): unknown {
    const size = sizeOf({ shape: shapeOf(dataset) });
    checkLimit("hdf5ArrayBytes", size * dataset.metadata.size, `${this.name}, ${dataset.path}`);
    checkFilters(dataset, this.name);
    return size === 0 ? new Float64Array(0) : dataset.value;
  }
}

export function openVersion73(file: H5.File, name: string): MatStruct {
  const reader = new Version73(file, name);
  const names = file.keys().filter((key) => !key.startsWith("#"));
  return workspace(names, (key) => reader.value(file.get(key)));
}
