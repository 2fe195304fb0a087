/**
 * Tells clusters from chance by refitting on data that the model has shuffled.
 *
 * The data and each shuffle get the same short fit, so if the shuffle destroys nothing that was there, the data's rank
 * among them is uniform.
 */
import { estimateClusters } from "../analysis/estimate/estimate.ts";
import type { ChainRecord } from "../chain/recorder.ts";
import { extent, mean } from "../math/arrays.ts";
import { Random } from "../math/random.ts";
import type { Config } from "../problem/config.ts";
import { type Problem, prepareProblem } from "../problem/problem.ts";
import type { Dataset, Remarks } from "../process/dataset.ts";
import type { Shuffler } from "../process/model-definition.ts";
import type { FitResult } from "../results/result.ts";
import type { ShuffleControl, ShuffleScore } from "../results/summary.ts";
import { type RunOptions, runChainsHere } from "./chains.ts";

const SHORT_FIT = { warmup: 100, samples: 50 };
/** Shuffles are prepared and run in batches of about this many points, which bounds the memory. */
const POINTS_A_BATCH = 2e6;
/** Keeps the shuffles' streams apart from those of chains and simulations. */
const STREAM = -7;

/** The fit's settings for one short chain on its fitted points alone. */
function controlConfig({ config }: FitResult): Config {
  const { replicate, replicateWindows, pooling, condition, reference, ...single } = config;
  const { shuffles, holdOut, masks, coOccupancy, outside, tuning, ...kept } = single;
  return {
    ...kept,
    chains: 1,
    warmup: Math.min(config.warmup, SHORT_FIT.warmup),
    samples: Math.min(config.samples, SHORT_FIT.samples),
    thin: 1,
    annealing: config.annealing && { ...config.annealing, sweeps: undefined },
    saveDraws: false,
  };
}

/** Shuffle 0 is the data themselves. */
function shuffledProblem(result: FitResult, shuffler: Shuffler<object, Dataset>, shuffle: number): Problem {
  const random = shuffle === 0 ? undefined : new Random(result.config.seed, STREAM, shuffle);
  const { dataset } = result.problem;
  const labels = dataset.rows.map((row) => Math.max(0, result.points.cluster[row]));
  const { columns, settings } = shuffler.shuffle(dataset, controlConfig(result), result.tables, random, labels);
  return prepareProblem(columns, settings);
}

function scoreOf(
  { dataset }: Problem,
  shuffler: Shuffler<object, Dataset>,
  { trace, tally }: ChainRecord,
): ShuffleScore {
  const lasting = estimateClusters([tally]).clusters.filter(({ support }) => support > 0.5);
  return { gain: (mean(trace.logLikelihood) - shuffler.baseline(dataset)) / dataset.count, sequences: lasting.length };
}

function describe({ observed, shuffled, pValue }: ShuffleControl): Remarks {
  const span = (values: number[], digits: number): string =>
    [...new Set(extent(values).map((value) => value.toFixed(digits)))].join(" to ");
  const gains = shuffled.map(({ gain }) => gain);
  const counts = shuffled.map(({ sequences }) => sequences);
  const asGood = gains.filter((gain) => gain >= observed.gain).length;
  const figures =
    `The recording gains ${observed.gain.toFixed(3)} nats a spike with ${observed.sequences} sequences, and shuffled ` +
    `spikes ${span(gains, 3)} with ${span(counts, 0)} (p = ${pValue.toPrecision(2)}).`;
  if (asGood > 0 && pValue > 0.05) {
    const finding = `The sequences may be chance or population bursts: ${asGood} of ${gains.length} shuffles fit as well as the recording.`;
    return { notes: [], warnings: [`${finding} ${figures}`] };
  }
  const notes = [`The recording fits better than ${gains.length - asGood} of ${gains.length} shuffles. ${figures}`];
  return { notes, warnings: [] };
}

/** The result with the control in its summary, if its settings ask for `shuffles`. */
export async function withShuffleControl(result: FitResult, options: RunOptions = {}): Promise<FitResult> {
  const { shuffles } = result.config;
  const shuffler = shuffles ? result.problem.definition.shuffleControl : undefined;
  if (!shuffles || !shuffler) return result;
  const started = performance.now();
  const batchSize = Math.ceil(POINTS_A_BATCH / result.problem.dataset.count);
  const scores: ShuffleScore[] = [];
  while (scores.length <= shuffles) {
    const tasks = Array.from({ length: Math.min(batchSize, shuffles + 1 - scores.length) }, (_, i) => ({
      problem: shuffledProblem(result, shuffler, scores.length + i),
      index: scores.length + i,
    }));
    const { records } = await (options.runChains ?? runChainsHere)(tasks, options);
    scores.push(...records.map((record, i) => scoreOf(tasks[i].problem, shuffler, record)));
  }
  const [observed, ...shuffled] = scores;
  const pValue = scores.filter(({ gain }) => gain >= observed.gain).length / scores.length;
  const shuffleControl = { observed, shuffled, pValue };
  const { notes, warnings } = describe(shuffleControl);
  const { summary } = result;
  return {
    ...result,
    summary: {
      ...summary,
      shuffleControl,
      seconds: { ...summary.seconds, total: summary.seconds.total + (performance.now() - started) / 1000 },
      notes: [...summary.notes, ...notes],
      warnings: [...summary.warnings, ...warnings],
    },
  };
}
