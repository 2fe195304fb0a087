/** The sequence model's config keys. */
import { z } from "zod";
import type { CellOptions } from "../../data/column.ts";
import type { RejectedSettings } from "../../data/rejected.ts";
import type { RegionSettings } from "../../process/regions/settings.ts";
import type { RepeatSettings } from "../../process/repeats.ts";
import { positive } from "../../process/settings.ts";

export const MOST_TYPES = 50;
export const MOST_NEURONS = 20_000;

const cell = z.union([z.number(), z.string(), z.null()]);
const templatesSchema = z.union([z.string(), z.array(z.record(z.string(), cell)), z.record(z.string(), z.array(cell))]);

export const sequencesShape = {
  neuron: z.string().optional().describe("The column of neuron labels"),
  types: z
    .union([z.int().min(1).max(MOST_TYPES), z.literal("auto")])
    .optional()
    .describe("The number of sequence types, or auto to choose it by cross-validation; 2 by default"),
  sequenceLength: positive.optional().describe("Roughly how long a sequence lasts; by default found from the data"),
  maxSequenceLength: positive.optional().describe("Keeps offsets within half of this, and widths below half of it"),
  templates: templatesSchema
    .optional()
    .describe("Fixed templates with the columns type, neuron, weight, offset and width: a file, or the table itself"),
  warps: z
    .int()
    .min(1)
    .max(101)
    .optional()
    .describe("The number of time warps on the grid; 1 by default, or 9 with maxWarp"),
  maxWarp: z
    .number()
    .min(1)
    .max(1000)
    .optional()
    .describe("Warps run from 1 / maxWarp to maxWarp; 2 by default if there are several"),
  warpVariance: positive
    .optional()
    .describe("The warp maxWarp^u has prior weight exp(-u² / (2 warpVariance)); 1 by default"),
  warpCentre: positive.optional().describe("Multiplies every warp: 0.1 looks for replay ten times as fast"),
  reverse: z.boolean().optional().describe("Add the negative of each warp, for sequences that run backwards"),
  timeRange: z.tuple([z.number(), z.number()]).optional().describe("Fit only the spikes between these times"),
  unitLabels: z.array(z.string()).min(1).optional().describe("Fit only the units with these labels, such as good"),
  minRate: z.number().nonnegative().optional().describe("Leave out units with fewer spikes a second"),
  maxRate: positive.optional().describe("Leave out units with more spikes a second"),
  shuffles: z.int().min(0).max(1000).optional().describe("Refits on shuffled spikes, to tell sequences from chance"),
  burstGap: positive.optional().describe("The longest interval within a burst; by default found from the data"),
  populationBursts: z
    .boolean()
    .optional()
    .describe("Count all neurons firing at once, in no order, as background; on unless the background is set"),
  screen: z
    .boolean()
    .optional()
    .describe("Expect no sequences unless a search finds a pattern that repeats; on by default"),
  typeConcentration: positive.optional().describe("Dirichlet concentration of the types' probabilities; 3 by default"),
  neuronConcentration: positive
    .optional()
    .describe("Dirichlet concentration of a type's neuron weights; by default learned"),
  backgroundNeuronConcentration: positive
    .optional()
    .describe("Dirichlet concentration of the background's neurons; 1 by default"),
  widthScale: positive.optional().describe("The prior's typical width, a standard deviation; by default learned"),
  widthPseudoCount: positive
    .optional()
    .describe("Degrees of freedom of the widths' scaled inverse chi-squared prior; 4 by default"),
  offsetPseudoCount: positive
    .optional()
    .describe("An offset's prior variance is its width squared over this; by default learned"),
  neurons: z.int().min(1).max(MOST_NEURONS).optional().describe("The number of neurons, silent ones included"),
  burstSize: z.number().min(1).max(100).optional().describe("The mean number of spikes in a simulated burst"),
  duration: positive.optional().describe("The length of the recording to simulate"),
};
export type SequenceSettings = z.infer<z.ZodObject<typeof sequencesShape>> &
  RegionSettings &
  RepeatSettings &
  CellOptions &
  RejectedSettings & { time?: string };
