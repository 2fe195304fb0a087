/** Chooses the data among the contents of a MATLAB file, or refuses with the choices that there are. */
import { InputError } from "../../data/errors.ts";
import type { Content, Variable } from "./contents.ts";

/** Anything shorter is taken for a setting, such as a range, unless the file has nothing longer. */
const LEAST_ROWS = 10;

function listed(contents: readonly Content[]): string {
  const names = contents.slice(0, 20).map(({ path, about }) => `${path} (${about})`);
  return names.join(", ") + (contents.length > names.length ? ` and ${contents.length - names.length} more` : "");
}

/** MATLAB keeps the layout of its tables, dates and strings to itself. */
export function unreadAdvice(variables: readonly Variable[]): string | undefined {
  const unread = variables.flatMap(({ path, value }) =>
    value.kind === "other" ? `${path}, which is ${value.what}` : [],
  );
  if (unread.length === 0) return undefined;
  return `Cannot read ${unread.slice(0, 5).join("; ")}. Save a table with writetable, and turn dates into numbers with datenum and strings into cells with cellstr.`;
}

/** The narrowest choice that is not empty. */
function narrowed(contents: readonly Content[], tests: readonly ((content: Content) => boolean)[]): readonly Content[] {
  return tests.reduce((left, test) => (left.some(test) ? left.filter(test) : left), contents);
}

function likeliest(contents: readonly Content[]): readonly Content[] {
  const joined = contents.flatMap((content) => (content.kind === "columns" ? content.variables : []));
  return narrowed(contents, [
    (content) => content.kind === "matrix" && content.variable.key === "spks",
    (content) => content.size >= LEAST_ROWS,
    (content) => content.kind !== "matrix" || !joined.includes(content.variable),
    (content) => content.kind !== "columns" || content.variables.length > 1,
  ]);
}

/** A name stands for its own content, for the table that it is a column of, or for all that lies inside it. */
function named(contents: readonly Content[], wanted: string): readonly Content[] {
  const own = contents.filter(({ path }) => path === wanted);
  if (own.length > 0) return own;
  return likeliest(
    contents.filter(
      (content) =>
        content.path.startsWith(`${wanted}.`) ||
        (content.kind === "columns" && content.variables.some(({ path }) => path === wanted)),
    ),
  );
}

export function chooseContent(
  contents: readonly Content[],
  variables: readonly Variable[],
  name: string,
  wanted: string | undefined,
): Content {
  const chosen = wanted === undefined ? likeliest(contents) : named(contents, wanted);
  if (chosen.length === 1) return chosen[0];
  if (chosen.length > 1)
    throw new InputError(`${name} holds several sets of data. Choose one with --variable: ${listed(chosen)}.`);
  const lacking = `${name} has no matrix, vectors or lists of spike times${wanted === undefined ? "" : ` called ${wanted}`}.`;
  const deep = variables.find(({ value }) => value.shape.length > 2);
  const advice = [
    contents.length > 0 && `--variable takes one of ${listed(contents)}.`,
    deep && `${deep.path} is ${deep.value.shape.join(" by ")}, but a matrix needs two dimensions.`,
    unreadAdvice(variables),
  ];
  throw new InputError([lacking, ...advice.filter(Boolean)].join(" "));
}
