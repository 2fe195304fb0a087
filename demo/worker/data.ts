/** Reads the user's file or makes an example's data, and merges the settings. */
import { type Columns, type Config, parseConfig, parseJsonConfig, readTable, simulate, type Table } from "neyman-scott";
import type { ExampleName } from "../examples.ts";
import type { Settings, Source } from "../protocol.ts";

export interface Loaded {
  readonly name: string;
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

function merge(layers: readonly Settings[]): Config {
  const parsed = layers.map((layer) =>
    typeof layer === "string" ? parseConfig(parseJsonConfig(layer.trim() || "{}", "Settings")) : layer,
  );
  return Object.assign({}, ...parsed);
}

async function exampleColumns(name: ExampleName): Promise<Columns> {
  return name === "earthquakes" ? (await import("virtual:earthquakes")).default : simulate(SIMULATIONS[name]);
}

export async function load({ data, settings }: Source): Promise<Loaded> {
  const config = merge(settings);
  if (typeof data === "string") {
    const { cluster, type: _, ...columns } = await exampleColumns(data);
    const cells: Loaded["cells"] = (name) => columns[name] && ((row) => String(columns[name][row]));
    return { name: data, data: columns, config, cells, truth: cluster as ArrayLike<number> | undefined };
  }
  const table = await readTable(data, data.name, config);
  const cells: Loaded["cells"] = (name) => {
    const column = table.columns.find((each) => each.name === name || each.key === name);
    return column && ((row) => column.text(row));
  };
  return { name: data.name, data: table, config, cells };
}
