/** Reads the user's files or makes an example's data, and merges the settings. */
import {
  type Columns,
  type Config,
  InputError,
  parseConfig,
  parseJsonConfig,
  readMap,
  readTable,
  simulate,
  type Table,
} from "neyman-scott";
import { checkReplicateOfFiles, stackFiles } from "../../src/data/stack-tables.ts";
import { EARTHQUAKE_CREDIT, type ExampleName } from "../examples.ts";
import type { Settings, Source } from "../protocol.ts";

export interface Loaded {
  readonly name: string;
  /** What the names of downloads begin with. */
  readonly stem: string;
  /** Whose the data are, if they are ours to credit. */
  readonly credit?: string;
  readonly data: Table | Columns;
  readonly config: Config;
  /** A column's cell by row, if there is such a column. */
  cells(name: string): ((row: number) => string) | undefined;
  /** The true clusters of simulated data. */
  readonly truth?: ArrayLike<number>;
}

const WORDS = `council budget market school river bridge road station harbour museum library hospital garden festival
  weather storm flood drought harvest forest wildfire coast island ferry railway airport tunnel traffic strike union
  wages factory export tariff bank loan housing rent tenant mayor election ballot debate senate treaty border embassy
  summit court verdict appeal jury police rescue shelter vaccine clinic nurse virus research telescope comet eclipse
  satellite launch orbit glacier volcano tremor fossil reef whale salmon orchard vineyard cattle wheat barley dairy
  energy turbine solar reactor pipeline mine copper steel timber cement engine battery network outage software privacy
  theatre opera concert gallery novel poet film award stadium league final coach marathon regatta chess medal parade
  wedding holiday pilgrim temple castle ruin archive auction painting statue fountain canal dam reservoir sewer
  recycling pollution climate heatwave frost avalanche fog thunder tide lighthouse cargo customs passport refugee census
  pension tax audit merger shares profit debt charity volunteer teacher student exam campus lecture degree apprentice
  bakery brewery kitchen recipe coffee honey olive pepper cotton silk leather pottery carpenter tailor bicycle tram taxi
  parking petition protest curfew inquiry ruling licence permit zoning survey forecast warning recall shortage surplus`;

const SIMULATIONS: Record<Exclude<ExampleName, "earthquakes">, Config> = {
  points: {
    window: [
      [0, 1.7],
      [0, 1],
    ],
    eventRate: 18,
    backgroundRate: 450,
    weightShape: 9,
    weightRate: 0.14,
    covariance: { dof: 8, scale: 0.0028 },
    seed: 4,
  },
  large: {
    window: [
      [0, 14.5],
      [0, 8.6],
    ],
  },
  spikes: { model: "sequences", neurons: 60, duration: 25, eventRate: 0.8, backgroundRate: 50 },
  documents: {
    model: "documents",
    window: [["2024-01-01", "2024-04-30"]],
    backgroundRate: 3,
    weightShape: 6,
    weightRate: 0.2,
    authors: 24,
    eventRate: 0.1,
    documentLength: 12,
    wordConcentration: 25,
    vocabulary: WORDS.split(/\s+/),
  },
};

/** A message says to type `"repeats": "off"`, and that is enough. */
function inBraces(text: string): string {
  return text === "" || text.startsWith('"') ? `{${text}}` : text;
}

function merge(layers: readonly Settings[]): Config {
  const parsed = layers.map((layer) =>
    typeof layer === "string" ? parseConfig(parseJsonConfig(inBraces(layer.trim()), "More settings")) : layer,
  );
  return Object.assign({}, ...parsed);
}

async function exampleColumns(name: ExampleName): Promise<Columns> {
  return name === "earthquakes" ? (await import("virtual:earthquakes")).default : simulate(SIMULATIONS[name]);
}

/** Several files are replicates, as on the command line. */
async function readFiles(files: readonly File[], config: Config): Promise<{ table: Table; replicate?: string }> {
  const names = files.map(({ name }) => name);
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (twice) throw new InputError(`Two of the files are called ${twice}. Rename one, so that they can be told apart.`);
  const tables: Table[] = [];
  for (const file of files) tables.push(await readTable(file, file.name, config));
  if (tables.length === 1) return { table: tables[0] };
  const { table, column } = stackFiles(tables, names, config);
  checkReplicateOfFiles(config.replicate, column);
  return { table, replicate: column };
}

async function readMaps(maps: Source["maps"]): Promise<Config> {
  const config: Record<string, unknown[]> = {};
  for (const [key, files] of Object.entries(maps ?? {})) {
    for (const file of files) config[key] = [...(config[key] ?? []), ...(await readMap(file))];
  }
  return parseConfig(config);
}

export async function load({ data, settings, maps }: Source): Promise<Loaded> {
  const config = merge([...settings, await readMaps(maps)]);
  if (typeof data === "string") {
    const { cluster, type: _, ...columns } = await exampleColumns(data);
    const cells: Loaded["cells"] = (name) => columns[name] && ((row) => String(columns[name][row]));
    const credit = data === "earthquakes" ? EARTHQUAKE_CREDIT : undefined;
    return {
      name: data,
      stem: data,
      credit,
      data: columns,
      config,
      cells,
      truth: cluster as ArrayLike<number> | undefined,
    };
  }
  const { table, replicate } = await readFiles(data, config);
  const cells: Loaded["cells"] = (name) => {
    const column = table.columns.find((each) => each.name === name || each.key === name);
    return column && ((row) => column.text(row));
  };
  const stem = data[0].name.replace(/(\.\w+)?(\.gz)?$/, "");
  return { name: table.name, stem, data: table, config: { ...config, ...(replicate && { replicate }) }, cells };
}
