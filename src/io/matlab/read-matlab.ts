/** Makes a table of a MATLAB file's matrix, vectors, array of structs or lists of spike times. */
import type { NamedCells, TableParts } from "../../data/assemble-table.ts";
import { InputError } from "../../data/errors.ts";
import { checkLimit, checkTableSize } from "../../data/limits.ts";
import { RecordColumns } from "../../data/records.ts";
import type { FrameClock } from "../matrix/activity.ts";
import { type DenseMatrix, type Side, storedMatrix } from "../matrix/matrix.ts";
import { lineCells, spikesOfMatrix, tableOfMatrix } from "../matrix/read-matrix.ts";
import { SpikeTable } from "../matrix/spike-table.ts";
import { suite2pParts } from "../matrix/suite2p.ts";
import type { ReadOptions } from "../read-options.ts";
import { chooseContent, unreadAdvice } from "./choose.ts";
import {
  type Content,
  listContents,
  listVariables,
  MOST_JOINED_COLUMNS,
  rowCountOf,
  type Variable,
} from "./contents.ts";
import { isVector, type MatStruct, type MatValue, rowText, sizeOf } from "./value.ts";

const RATE_NAME =
  /^(fs|fps|fr|(frame|sampl(e|ing)|imaging)_?(rate|freq(uency)?)(_?hz)?|(video|imaging|frame)_?(fs|fps))$/i;
const CLOCK_NAME = /^(t|time|times|timestamps?|frame_?times)$/i;

function denseOf(value: MatValue | undefined): DenseMatrix | undefined {
  if (value?.kind !== "numbers" || value.shape.length > 2) return undefined;
  return storedMatrix(value.shape[0], value.shape[1], value.values(), "columns");
}

function numbersOf(value: MatValue): Float64Array {
  return value.kind === "numbers" ? Float64Array.from(value.values(), Number) : new Float64Array(0);
}

/** A cell's or a field's value, if it is one number or one line of text. */
function plainValue(value: MatValue): number | bigint | string | undefined {
  if (value.kind === "characters") return value.shape[0] === 1 ? rowText(value.values(), 1, 0) : undefined;
  return value.kind === "numbers" && sizeOf(value) === 1 ? value.values()[0] : undefined;
}

/** A rate counts only if all variables with such a name agree on it. */
function findRate(variables: readonly Variable[]): FrameClock | undefined {
  const rates = variables
    .filter(({ key }) => RATE_NAME.test(key))
    .map(({ path, value }) => ({ rate: Number(plainValue(value)), source: path }))
    .filter(({ rate }) => rate > 1e-6 && rate < 1e9);
  return rates.every(({ rate }) => rate === rates[0].rate) ? rates.at(0) : undefined;
}

function matrixParts(
  { key, path, value, parent }: Variable,
  variables: readonly Variable[],
  name: string,
  options: ReadOptions,
): TableParts {
  const beside = variables.filter((variable) => variable.parent === parent);
  const dense = denseOf(value);
  const matrix = value.kind === "sparse" ? value.matrix() : (dense as DenseMatrix);
  const iscell = beside.find((variable) => variable.key === "iscell");
  if (key === "spks" && iscell && options.matrix !== "no") {
    return suite2pParts(
      [{ prefix: "", spks: matrix, iscell: denseOf(iscell.value) }],
      findRate(variables),
      name,
      options,
    );
  }
  const { height, width } = matrix;
  const times = beside.find(
    ({ key, value }) =>
      CLOCK_NAME.test(key) &&
      value.kind === "numbers" &&
      isVector(value) &&
      height !== width &&
      [height, width].includes(sizeOf(value)),
  );
  const side: Side | undefined = times && (sizeOf(times.value) === width ? "rows" : "columns");
  const clock = times ? { times: numbersOf(times.value), source: times.path } : findRate(variables);
  const parts =
    spikesOfMatrix(matrix, { side, clock, label: (line) => String(line + 1) }, name, options) ??
    (dense && tableOfMatrix(dense, name));
  if (parts) return parts;
  throw new InputError(
    `${name}: ${path} is a sparse matrix. If it is of neurons by frames, pass --matrix rows or --matrix columns.`,
  );
}

function columnsOf({ key, value }: Variable): NamedCells[] {
  const length = rowCountOf(value);
  if (value.kind === "cell") {
    const texts = Array.from({ length }, (_, row) => String(plainValue(value.item(row)) ?? ""));
    return [{ name: key, cells: { length, text: (row) => texts[row] } }];
  }
  if (value.kind !== "numbers" && value.kind !== "characters") return [];
  const values = value.values();
  if (value.kind === "characters")
    return [{ name: key, cells: { length, text: (row) => rowText(values, length, row) } }];
  const width = values.length / length;
  return Array.from({ length: width }, (_, column) => ({
    name: width > 1 ? `${key}_${column + 1}` : key,
    cells: lineCells(length, (row) => values[column * length + row]),
  }));
}

/** A field of two or three numbers, such as a `Centroid`, becomes as many columns. Longer ones are left out. */
function recordParts(structs: MatStruct, name: string): TableParts {
  const records = new RecordColumns(name);
  for (let row = 0; row < sizeOf(structs); row++) {
    const fields = structs.fields.flatMap((field): [string, unknown][] => {
      const value = structs.field(field, row);
      const plain = plainValue(value);
      if (plain !== undefined) return [[field, plain]];
      if (sizeOf(value) > MOST_JOINED_COLUMNS) return [];
      return Array.from(numbersOf(value), (number, at) => [`${field}_${at + 1}`, number]);
    });
    records.add(Object.fromEntries(fields));
  }
  return { columns: records.finish() };
}

function trainParts({ path, count, train }: Extract<Content, { kind: "trains" }>, name: string): TableParts {
  checkLimit("columns", count, `${name}, as neurons`);
  const spikes = new SpikeTable(name);
  for (let neuron = 0; neuron < count; neuron++) {
    const value = train(neuron);
    const times = numbersOf(value);
    const isList = value.kind === "numbers" && (isVector(value) || times.length === 0);
    if (!isList || times.some((time, at) => time < times[at - 1])) {
      throw new InputError(`${name}: item ${neuron + 1} of ${path} is no list of spike times in rising order.`);
    }
    spikes.add(String(neuron + 1), times);
  }
  return spikes.finish();
}

function partsOf(content: Content, variables: readonly Variable[], name: string, options: ReadOptions): TableParts {
  if (content.kind === "trains") return trainParts(content, name);
  if (content.kind === "matrix") return matrixParts(content.variable, variables, name, options);
  checkTableSize(content.size, 1, name);
  if (content.kind === "columns") return { columns: content.variables.flatMap(columnsOf) };
  return recordParts(content.variable.value as MatStruct, name);
}

export function matlabParts(root: MatStruct, name: string, options: ReadOptions): TableParts {
  const variables = listVariables(root);
  const contents = listContents(variables);
  const content = chooseContent(contents, variables, name, options.variable);
  const parts = partsOf(content, variables, name, options);
  const meaning = content.kind === "trains" ? " Each list is the spikes of one neuron, numbered from 1." : "";
  const evidence = `Read ${content.path} (${content.about}).${meaning}`;
  const isGuess = contents.length > 1 && options.variable !== content.path;
  const decisions = isGuess ? [{ key: "variable", value: content.path, evidence, override: { variable: null } }] : [];
  const unread = options.variable === undefined ? unreadAdvice(variables) : undefined;
  return {
    ...parts,
    notes: [...(isGuess ? [] : [evidence]), ...(unread ? [unread] : []), ...(parts.notes ?? [])],
    decisions: [...decisions, ...(parts.decisions ?? [])],
  };
}
