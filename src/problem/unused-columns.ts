/** Points out columns that a fit leaves unused although they change what its clusters mean: times, plots, cases, counts. */
import { wordsOf } from "../data/coordinates/axis-names.ts";
import { listNames } from "../data/find-column.ts";
import { joinedTime } from "../data/joined-time.ts";
import type { Column, Table } from "../data/table.ts";
import type { Selection } from "../process/dataset.ts";
import type { Config } from "./config.ts";

const TIMES = /^(.*[_ .])?(t|times?|dates?|datetime|timestamp|year|eventdate)$/;
const SUFFIX = "s?([_ .]?(id|no|nr|num|number|name|index|code))?";
const CHANNELS = new RegExp(`^(channel|chan|ch|colou?r|dye|probe|species|sp|spp)${SUFFIX}$`);
const PATTERNS = new RegExp(
  `^(plot|subplot|replicate|rep|trial|sweep|session|recording|cell|roi|fov|image|slide|well|site|stand|transect|animal|mouse|subject|sample|experiment|file)${SUFFIX}$`,
);
const CONDITIONS = new RegExp(
  `^(condition|cond|treatment|treat|trt|genotype|strain|drug|dose|stimulus|stim|arm|cohort|diet|group)${SUFFIX}$`,
);
/** These are tried on a name's words, with spaces between them. */
const OUTCOMES =
  /^((is|has|n|no|num|number|total|new|confirmed)( of)? )?(cases?|controls?|case ?control|outcome|diseased?|infected|infections|positives?|deaths)( (status|flag|type|count|total))?$/;
const AT_RISK =
  /^((total|resident) )?(pop|population|at ?risk|person years|expected|denominator|inhabitants|residents)( (size|total|count|at risk|cases|\d+))?$/;
const COUNTS = /^(n|counts?|freq|frequency|abundance|individuals|individual count|number of individuals|multiplicity)$/;
const SAMPLED_ROWS = 5000;
/** A column that groups the rows has at least so many of them for each value, on average. */
const ROWS_A_GROUP = 5;

function sampleValues(column: Column, { rowCount }: Table): string[] {
  const values = new Set<string>();
  for (let row = 0; row < rowCount; row += Math.ceil(rowCount / SAMPLED_ROWS)) values.add(column.text(row));
  values.delete("");
  return [...values];
}

function countValues(column: Column, table: Table): number {
  return sampleValues(column, table).length;
}

function isNamed(names: RegExp, { name }: Column): boolean {
  return names.test(wordsOf(name).join(" "));
}

/** A `case` that differs in every row only numbers them. Under any name, the words case and control tell. */
function holdsOutcomes(column: Column, table: Table): boolean {
  if (isNamed(OUTCOMES, column)) {
    const count = countValues(column, table);
    return count > 1 && (count <= 3 || !isNamed(/^case$/, column));
  }
  const isOutcome = (text: string): boolean => /^(case|control)s?$/i.test(text);
  return (
    column.kind === "text" &&
    isOutcome(column.text(0)) &&
    sampleValues(column, table).some((text) => /^case/i.test(text))
  );
}

function holdsCounts(column: Column, table: Table): boolean {
  if (column.kind !== "number" || !isNamed(COUNTS, column)) return false;
  const values = sampleValues(column, table);
  return (
    values.length > 1 &&
    values.length < Math.min(table.rowCount, SAMPLED_ROWS) &&
    values.every((text) => /^\d+(\.0*)?$/.test(text))
  );
}

function unusedNames(columns: readonly Column[]): string {
  return columns.length === 1
    ? `The column ${listNames(columns)} was not used`
    : `The columns ${listNames(columns)} were not used`;
}

/** Each row is one point, whatever it says of cases, of the people at risk or of how many it stands for. */
function riskNotes(unused: readonly Column[], table: Table): string[] {
  const risks = unused.filter(
    (column) => holdsOutcomes(column, table) || (column.kind === "number" && isNamed(AT_RISK, column)),
  );
  if (risks.length > 0) {
    return [
      `${unusedNames(risks)}. Each row counts as one point, so clusters show where the rows are dense. ` +
        "Clusters of rows are not clusters of risk: they may only show where people live. " +
        "To allow for that, fit one row for each case, and give a map of the people at risk as --exposure.",
    ];
  }
  const counts = unused.filter((column) => holdsCounts(column, table));
  if (counts.length === 0) return [];
  return [
    `${unusedNames(counts)}. Each row counts as one point, however many it stands for, so clusters show where the rows are dense.`,
  ];
}

function flagValue({ name }: Column): string {
  return /^[\w.-]+$/.test(name) ? name : JSON.stringify(name);
}

/** A time that is spread over several columns goes before any one of its parts. */
function timeAmong(columns: readonly Column[], table: Table): Column | undefined {
  const varying = (isTime: (column: Column) => boolean): Column | undefined =>
    columns.find((column) => isTime(column) && countValues(column, table) > 1);
  return (
    varying(({ kind }) => kind === "date") ??
    joinedTime(table)?.column ??
    varying(({ kind, key }) => kind === "number" && TIMES.test(key))
  );
}

/** `config` has the settings that name the model's columns filled in. */
export function unusedColumnNotes(table: Table, { axes, isSpatial }: Selection, config: Config): string[] {
  const named = new Set<unknown>([...axes.map(({ name }) => name), ...Object.values(config).flat()]);
  const unused = table.columns.filter(({ name, key }) => !named.has(name) && !named.has(key));
  const mostGroups = Math.min(table.rowCount, SAMPLED_ROWS) / ROWS_A_GROUP;
  const grouping = (names: RegExp): Column | undefined =>
    unused.find(
      (column) => names.test(column.key) && countValues(column, table) > 1 && countValues(column, table) <= mostGroups,
    );
  const notes = isSpatial ? riskNotes(unused, table) : [];
  const hasTime =
    !isSpatial ||
    config.time !== undefined ||
    axes.some(({ kind, name }) => kind === "date" || TIMES.test(name.toLowerCase()));
  const time = hasTime ? undefined : timeAmong(unused, table);
  if (time) {
    notes.push(
      `The column "${time.name}" was not used, so all times are pooled. To find clusters in time as well, give --time ${flagValue(time)}.`,
    );
  }
  const condition = config.condition === undefined ? grouping(CONDITIONS) : undefined;
  if (condition) {
    notes.push(
      `The column "${condition.name}" was not used. To compare its groups, give --condition ${flagValue(condition)}.`,
    );
  }
  if (config.replicate) return notes;
  const [pattern, channel] = [grouping(PATTERNS), isSpatial ? grouping(CHANNELS) : undefined];
  if (pattern) {
    notes.push(
      `The column "${pattern.name}" was not used, so its groups are fitted as one pattern and a cluster may span several. ` +
        `If they are independent, give --replicate ${flagValue(pattern)}.`,
    );
  }
  if (channel) {
    notes.push(
      `The column "${channel.name}" was not used, so a cluster may mix its kinds. To keep them apart, give --replicate ${flagValue(channel)}.`,
    );
  }
  return notes;
}
