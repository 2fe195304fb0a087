/** The settings that settle what a file leaves ambiguous. Each is a config key and, in kebab case, a flag. */
import { z } from "zod";
import { READER_VERSION } from "../data/reader-version.ts";

export const readOptionsShape = {
  delimiter: z.string().min(1).optional().describe("what separates the columns: tab, space, none or one character"),
  quotes: z
    .enum(["auto", "yes", "no"])
    .optional()
    .describe("whether quote marks enclose a field, or are text like any other"),
  decimal: z.enum([".", ","]).optional().describe("the decimal mark"),
  encoding: z.string().optional().describe("the text encoding, such as utf-8, windows-1252 or shift_jis"),
  header: z
    .union([z.enum(["yes", "no"]), z.boolean()])
    .optional()
    .describe("whether the first row names the columns"),
  skipRows: z.number().int().min(0).optional().describe("how many lines stand above the table"),
  dateOrder: z
    .enum(["dmy", "mdy", "ymd"])
    .optional()
    .describe("the order of day, month and year in dates like 01/02/03"),
  epochUnit: z
    .enum(["s", "ms", "us", "ns", "days", "excel", "matlab"])
    .optional()
    .describe("the unit of dates written as numbers since 1970; excel and matlab are those programs' day numbers"),
  sheet: z
    .union([z.string(), z.int().min(1)])
    .optional()
    .describe("the workbook's sheet, by name or number"),
  variable: z
    .string()
    .min(1)
    .optional()
    .describe("which to read of a MATLAB file's variables, an NWB file's tables of units or Parquet's geometries"),
  matrix: z
    .enum(["rows", "columns", "no"])
    .optional()
    .describe("where a matrix of activity by frames has its neurons; no reads it as a plain table"),
  activityThreshold: z
    .number()
    .min(0)
    .optional()
    .describe("how many standard deviations above a neuron's median make an event in a matrix; 2 by default"),
  sampleRate: z
    .number()
    .positive()
    .optional()
    .describe("samples a second of a Kilosort folder, or frames a second of a matrix"),
  missing: z
    .enum(["error", "drop"])
    .optional()
    .describe("what to do with a row that lacks a needed value; error by default"),
  rejected: z
    .enum(["drop", "keep"])
    .optional()
    .describe("what to do with what the file marks as not real, such as units labelled noise; drop by default"),
  readerVersion: z
    .int()
    .min(1)
    .max(READER_VERSION)
    .optional()
    .describe("To repeat a fit of format 1 or 2: read files and make guesses as it did"),
};

export type ReadOptions = z.infer<z.ZodObject<typeof readOptionsShape>>;
