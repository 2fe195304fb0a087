/**
 * Lets a result pass through `postMessage` or `structuredClone`, which copy enumerable properties and refuse functions.
 *
 * The parts that hold functions are therefore not enumerable. In their stead a copy gets plain data, from which they are
 * made again. Those data are gathered only if a copy is made.
 */
import { InputError } from "../data/errors.ts";
import { type PlainTable, plainTable, reviveTable } from "../data/plain-table.ts";
import { type Problem, prepareProblem } from "../problem/problem.ts";
import type { FitResult } from "./result.ts";

/** Spreading an object keeps its symbols and cloning drops them, so `{ ...result }` still leads to the original. */
const ORIGINAL = Symbol("original");

type Parts = Pick<FitResult, "table" | "problem" | "draws">;
type Draw = ReturnType<FitResult["draws"]> extends Iterable<infer Item> ? Item : never;

interface Passage {
  readonly [ORIGINAL]?: Parts;
  readonly forCopies?: { readonly table: PlainTable; readonly draws: readonly Draw[] };
}

/** The plain properties of `plain`, with the other parts taken from `parts` when they are asked for. */
function assemble(plain: FitResult, parts: Parts): FitResult {
  const { table, problem, draws, ...shown } = Object.getOwnPropertyDescriptors(plain);
  const forCopies: Passage["forCopies"] = {
    get table() {
      return plainTable(parts.table);
    },
    get draws() {
      return [...parts.draws()];
    },
  };
  return Object.defineProperties({} as FitResult, {
    ...shown,
    table: { value: parts.table },
    problem: { get: () => parts.problem },
    draws: { value: parts.draws },
    forCopies: { value: forCopies, enumerable: true },
    [ORIGINAL]: { value: parts, enumerable: true },
  });
}

export function postable(result: FitResult): FitResult {
  return assemble(result, result);
}

function partsOfCopy({ config, summary }: FitResult, plain: NonNullable<Passage["forCopies"]>): Parts {
  const table = reviveTable(plain.table);
  let problem: Problem | undefined;
  return {
    table,
    get problem(): Problem {
      if (!config.model) {
        throw new InputError(
          `The model "${summary.model}" is code, which a copy lacks. Use the result where it was made.`,
        );
      }
      problem ??= prepareProblem(table, config);
      return problem;
    },
    *draws() {
      yield* plain.draws;
    },
  };
}

/** A result that was posted from another thread, with its `table` and `draws()` again. Any other is returned as it is. */
export function reviveResult(result: FitResult): FitResult {
  const { [ORIGINAL]: original, forCopies } = result as Passage;
  if (!forCopies || Object.hasOwn(result, "draws")) return result;
  const parts = original ?? partsOfCopy(result, forCopies);
  return assemble(result, {
    table: result.table ?? parts.table,
    get problem() {
      return result.problem ?? parts.problem;
    },
    draws: parts.draws,
  });
}
