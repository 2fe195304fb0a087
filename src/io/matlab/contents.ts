/** Lists what in a MATLAB file could be the data. */
import { isVector, type MatStruct, type MatValue, sizeOf } from "./value.ts";

/** A variable, or a field of one, by its dotted path. */
export interface Variable {
  readonly path: string;
  readonly key: string;
  readonly value: MatValue;
  /** The struct that holds it. */
  readonly parent: MatStruct;
}

/** `size` is the number of rows that it would give, roughly, and `about` describes it in a list. */
export type Content = { readonly path: string; readonly size: number; readonly about: string } & (
  | { readonly kind: "matrix" | "records"; readonly variable: Variable }
  | { readonly kind: "columns"; readonly variables: readonly Variable[] }
  | { readonly kind: "trains"; readonly count: number; train(neuron: number): MatValue }
);

const DEEPEST = 4;
const MOST_VARIABLES = 2000;
const PROBED_ITEMS = 5;
/** A matrix this narrow beside vectors of its height, such as `xy` beside `t`, is more columns of their table. */
export const MOST_JOINED_COLUMNS = 3;
const TIMES_NAME = /time|spike|spk|^(t|ts|st)$/i;

/** With the fields of single structs in their place. */
export function listVariables(root: MatStruct): Variable[] {
  const variables: Variable[] = [];
  const open = [{ prefix: "", parent: root, depth: 0 }];
  let count = 0;
  for (const { prefix, parent, depth } of open) {
    for (const key of parent.fields.slice(0, MOST_VARIABLES - count)) {
      count++;
      const value = parent.field(key, 0);
      if (value.kind !== "struct" || sizeOf(value) !== 1) variables.push({ path: prefix + key, key, value, parent });
      else if (depth < DEEPEST) open.push({ prefix: `${prefix}${key}.`, parent: value, depth: depth + 1 });
    }
  }
  return variables;
}

function holdsTrains(size: number, item: (index: number) => MatValue): boolean {
  const probed = Array.from({ length: Math.min(size, PROBED_ITEMS) }, (_, at) =>
    item(Math.floor((at * size) / Math.min(size, PROBED_ITEMS))),
  );
  const isTrain = (value: MatValue): boolean => value.kind === "numbers" && (isVector(value) || sizeOf(value) === 0);
  return probed.every(isTrain) && probed.some((value) => sizeOf(value) > 1);
}

function isColumn(value: MatValue): boolean {
  if (value.kind === "characters") return value.shape.length === 2 && value.shape[0] > 1;
  if (!isVector(value) || sizeOf(value) < 2) return false;
  return value.kind === "numbers" || (value.kind === "cell" && !holdsTrains(sizeOf(value), value.item));
}

export function rowCountOf(value: MatValue): number {
  return isVector(value) && value.kind !== "characters" ? sizeOf(value) : value.shape[0];
}

function isMatrix(value: MatValue): boolean {
  const { kind, shape } = value;
  return (kind === "numbers" || kind === "sparse") && shape.length === 2 && shape.every((length) => length > 1);
}

/** The vectors of one length in one struct are a table, which goes by the name of the first. */
function tablesOf(variables: readonly Variable[]): Content[] {
  const groups: Variable[][] = [];
  const groupOf = ({ parent, value }: Variable): Variable[] | undefined =>
    groups.find(([first]) => first.parent === parent && rowCountOf(first.value) === rowCountOf(value));
  for (const variable of variables.filter(({ value }) => isColumn(value))) {
    if (!groupOf(variable)?.push(variable)) groups.push([variable]);
  }
  for (const variable of variables) {
    const { value } = variable;
    if (value.kind === "numbers" && isMatrix(value) && value.shape[1] <= MOST_JOINED_COLUMNS)
      groupOf(variable)?.push(variable);
  }
  return groups.map((group) => {
    const size = rowCountOf(group[0].value);
    const about = `${size} rows of ${group
      .map(({ key }) => key)
      .slice(0, 6)
      .join(", ")}`;
    return { kind: "columns", path: group[0].path, size, about, variables: group };
  });
}

function contentsOf(variable: Variable): Content[] {
  const { path, value } = variable;
  if (isMatrix(value))
    return [{ kind: "matrix", path, size: Math.max(...value.shape), about: value.shape.join(" by "), variable }];
  const size = sizeOf(value);
  if (size === 0 || !isVector(value)) return [];
  const trains = (path: string, train: (neuron: number) => MatValue): Content[] =>
    holdsTrains(size, train)
      ? [{ kind: "trains", path, size: Infinity, about: `${size} lists of times`, count: size, train }]
      : [];
  if (value.kind === "cell") return trains(path, value.item);
  if (value.kind !== "struct") return [];
  const spikes = value.fields
    .filter((field) => TIMES_NAME.test(field))
    .flatMap((field) => trains(`${path}.${field}`, (neuron) => value.field(field, neuron)));
  return spikes.length > 0 ? spikes : [{ kind: "records", path, size, about: `${size} structs`, variable }];
}

export function listContents(variables: readonly Variable[]): Content[] {
  return [...variables.flatMap(contentsOf), ...tablesOf(variables)];
}
