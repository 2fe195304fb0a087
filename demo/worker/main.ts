/** The worker: all reading and sampling happens here. */
import { InputError, LiveChain, type Table } from "neyman-scott";
import { chooseModel, MODELS } from "../../src/models/index.ts";
import { shorten } from "../../src/report/plots/format.ts";
import { EARTHQUAKE_CREDIT } from "../examples.ts";
import type { Command, FitRequest, Inspection, Report, Source, Stage } from "../protocol.ts";
import { type Loaded, load } from "./data.ts";
import { Runner } from "./runner.ts";
import { Session } from "./session.ts";

const PREVIEW = { rows: 3, columns: 200, characters: 60 };
/** Sending more captions than this would hold up the page. */
const CAPTIONS = { rows: 50_000, characters: 160 };

function send(report: Report): void {
  postMessage(report);
}

const session = new Session(send);

async function inspect(source: Source): Promise<Inspection> {
  const { data, config } = await load(source);
  const { rowCount, columns } = data as Table;
  const rows = Array.from({ length: Math.min(rowCount, PREVIEW.rows) }, (_, row) => row);
  const preview = columns.slice(0, PREVIEW.columns).map((column) => ({
    name: column.name,
    cells: rows.map((row) => shorten(column.text(row), PREVIEW.characters)),
  }));
  const models = MODELS.map(({ definition, title }) => ({
    name: definition.name,
    title,
    view: definition.outputs.view,
  }));
  try {
    return { rowCount, columns: preview, models, guess: new LiveChain(data, config).config };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { rowCount, columns: preview, models, problem: error.message };
  }
}

function stageOf({ name, cells, truth }: Loaded, chain: LiveChain): Stage {
  const definition = chooseModel(chain.config);
  const { view } = definition.outputs;
  const { nouns } = definition.outputs.names(chain.config);
  const points = chain.points();
  const { length } = points.coordinates[0];
  const caption = cells(chain.config.text?.[0] ?? "title") ?? cells("name");
  const captions =
    caption && length <= CAPTIONS.rows
      ? Array.from({ length }, (_, row) => shorten(caption(row), CAPTIONS.characters))
      : [];
  return {
    name,
    model: definition.name,
    view,
    nouns,
    points: { ...points, coordinates: points.coordinates.slice(0, 2) },
    hasTruth: Boolean(truth),
    captions,
  };
}

async function fit({ source, entrants, search }: FitRequest): Promise<never> {
  const loaded = await load(source);
  const chains = entrants.map(({ config }) => new LiveChain(loaded.data, { ...loaded.config, ...config }));
  if (source.data === "earthquakes") for (const { remarks } of chains) remarks.notes.push(EARTHQUAKE_CREDIT);
  const stage = stageOf(loaded, chains[0]);
  send({ kind: "opened", stage });
  for (const chain of chains) await chain.start({ search });
  return session.run(
    stage,
    chains.map((chain) => new Runner(chain, loaded.truth, chains.length > 1)),
  );
}

addEventListener("message", async ({ data: command }: MessageEvent<Command>) => {
  try {
    if (command.kind === "inspect") send({ kind: "inspected", inspection: await inspect(command.source) });
    else if (command.kind === "fit") await fit(command);
    else session.receive(command);
  } catch (error) {
    if (!(error instanceof InputError)) console.error(error);
    send({ kind: "failed", message: error instanceof Error ? error.message : String(error) });
  }
});
