/** The worker: it reads the data, runs the chains that are watched, and directs those of a full fit. */
import { type Config, InputError, LiveChain, type Table } from "neyman-scott";
import { chooseModel, MODELS } from "../../src/models/index.ts";
import { nounsOf } from "../../src/process/outputs.ts";
import { shorten } from "../../src/report/plots/format.ts";
import type { Command, FitRequest, Inspection, Report, Source, Stage } from "../protocol.ts";
import { type Loaded, load } from "./data.ts";
import { fullFit } from "./fit/full-fit.ts";
import { outcomeOf } from "./fit/outcome.ts";
import { PauseSwitch } from "./fit/pause.ts";
import { Runner } from "./runner.ts";
import { Session } from "./session.ts";
import { Wording } from "./wording.ts";

const PREVIEW = { rows: 3, columns: 200, characters: 60 };
/** Sending more captions than this would hold up the page. */
const CAPTIONS = { rows: 50_000, characters: 160 };

function send(report: Report): void {
  postMessage(report);
}

const session = new Session(send);
const pause = new PauseSwitch();
let wording = new Wording();

/** Words messages for the controls that a file's card has under these settings. */
function wordFor({ data }: Source, { model }: Config = {}): void {
  if (typeof data !== "string") wording = new Wording(model ? chooseModel({ model }).outputs.view : "scatter");
}

/** Only a full fit can choose the number of types, so a watched chain has the usual number. */
function watchedChain({ data, config }: Loaded, own: Config = {}): LiveChain {
  return new LiveChain(data, { ...config, ...(config.types === "auto" && { types: undefined }), ...own });
}

async function inspect(source: Source): Promise<Inspection> {
  const loaded = await load(source);
  const { rowCount, columns } = loaded.data as Table;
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
    return { rowCount, columns: preview, models, guess: watchedChain(loaded).config };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { rowCount, columns: preview, models, problem: wording.message(error.message) };
  }
}

function stageOf({ name, cells, truth }: Loaded, chain: LiveChain): Stage {
  const definition = chooseModel(chain.config);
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
    view: definition.outputs.view,
    nouns: nounsOf({ definition, config: chain.config }),
    points: { ...points, coordinates: points.coordinates.slice(0, 2) },
    hasTruth: Boolean(truth),
    captions,
    notes: wording.notes(chain.remarks),
  };
}

async function finish(loaded: Loaded, stage: Stage): Promise<void> {
  const { result, cv } = await fullFit(loaded, pause, (progress) => send({ kind: "progress", progress }));
  session.stop();
  send({ kind: "writing" });
  send({ kind: "finished", outcome: await outcomeOf(result, cv, stage, loaded.stem, wording) });
}

async function run({ source, entrants, search, isFull }: FitRequest): Promise<void> {
  const loaded = await load(source);
  wordFor(source, loaded.config);
  const chains = entrants.map(({ config }) => watchedChain(loaded, config));
  wordFor(source, chains[0].config);
  const stage = stageOf(loaded, chains[0]);
  pause.isPaused = true;
  send({ kind: "opened", stage });
  const watch = async (): Promise<void> => {
    // The search holds this thread, so the full fit's chains are sent on their way first.
    await session.untilPaced();
    for (const chain of chains) await chain.start({ search });
    const pace = { isRacing: chains.length > 1, isAside: isFull };
    await session.run(
      stage,
      chains.map((chain) => new Runner(chain, loaded.truth, pace, wording)),
    );
  };
  await Promise.all([isFull && finish(loaded, stage), watch()]);
}

addEventListener("message", async ({ data: command }: MessageEvent<Command>) => {
  try {
    if ("source" in command) wordFor(command.source);
    if (command.kind === "pace") pause.isPaused = !command.isRunning;
    if (command.kind === "inspect") send({ kind: "inspected", inspection: await inspect(command.source) });
    else if (command.kind === "fit") await run(command);
    else session.receive(command);
  } catch (error) {
    if (!(error instanceof InputError)) console.error(error);
    send({ kind: "failed", message: wording.message(error instanceof Error ? error.message : String(error)) });
  }
});
