/** The document model's config keys. */
import { z } from "zod";
import type { CellOptions } from "../../data/column.ts";
import type { PoolingSettings } from "../../process/pooling/settings.ts";
import type { RegionSettings } from "../../process/regions/settings.ts";
import type { RepeatSettings } from "../../process/repeats.ts";
import { gammaPriorSchema, positive, rateSchema } from "../../process/settings.ts";

const size = z.int().min(1);

export const documentsShape = {
  text: z.array(z.string()).min(1).optional().describe("The columns of text"),
  counts: z
    .string()
    .optional()
    .describe('Ready word counts: a column of word:count pairs, a JSON object, or "*" for one column a word'),
  author: z.string().optional().describe('The column of authors; "none" to ignore them'),
  vocabulary: z.array(z.string()).min(1).optional().describe("A fixed word list, in place of stop words and cut-offs"),
  stopWords: z
    .union([z.string(), z.array(z.string())])
    .optional()
    .describe('Words to leave out: a list, language codes such as "eng" or "de,fr", "none", or the default "auto"'),
  minDocuments: size.optional().describe("Leave out words that are in fewer documents than this; 2 by default"),
  maxDocumentShare: positive
    .max(1)
    .optional()
    .describe("Leave out words that are in more than this share of documents"),
  countRepeats: z.boolean().optional().describe("Whether a word counts each time that a document uses it, or once"),
  dropSignatures: z
    .boolean()
    .optional()
    .describe("Whether to leave out the words that mark an author, such as their name"),
  standingTopics: z
    .boolean()
    .optional()
    .describe("Whether the background takes in topics that come up at all times; by default if there are any"),
  eventWidth: rateSchema.optional().describe("The standard deviation of an event's times; in days for dates"),
  authorConcentration: rateSchema
    .optional()
    .describe("Each author's Dirichlet concentration in an event; by default in proportion to their output"),
  wordConcentration: rateSchema
    .optional()
    .describe("The total Dirichlet concentration of an event's words; by default learned"),
  mostWordConcentration: positive
    .min(1)
    .optional()
    .describe("The limit of a learned wordConcentration; by default where words cease to stand out"),
  wordRate: gammaPriorSchema.optional().describe("Use Poisson word counts, with this gamma prior on each word's rate"),
  backgroundConcentration: positive
    .optional()
    .describe("The weight of corpus frequencies in an author's background, in words"),
  period: z
    .number()
    .nonnegative()
    .optional()
    .describe("Fit the baseline, one fixed event in each period of this length: 7 for weeks, 0 for no baseline"),
  documents: size.max(5e6).optional().describe("The number of documents to simulate"),
  authors: size.max(1e6).optional().describe("The number of authors to simulate"),
  words: size.max(5e6).optional().describe("The size of the vocabulary to simulate"),
  copySpan: positive
    .optional()
    .describe("How long after a text's first posting an equal text is a copy; in days for dates"),
  copies: z
    .number()
    .min(0)
    .max(100)
    .optional()
    .describe("How often a simulated text is posted again on average; 0.5 with repeats on"),
  documentLength: positive.max(1e5).optional().describe("The mean number of words in a simulated document"),
};
export type DocumentSettings = z.infer<z.ZodObject<typeof documentsShape>> &
  RegionSettings &
  RepeatSettings &
  PoolingSettings &
  CellOptions & { time?: string };
