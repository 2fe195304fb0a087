/**
 * Lets a result pass through `postMessage` or `structuredClone`, which refuse functions, and still be spread.
 *
 * Both read an object's enumerable properties in order, but only cloning looks inside them. So `forCopies` comes just
 * before the parts that hold functions. Reading through it gathers plain data, from which those parts can be made again,
 * and makes the next reading of each part come out undefined.
 */
import { InputError } from "../data/errors.ts";
import { type PlainTable, plainTable, reviveTable } from "../data/plain-table.ts";
import { type Problem, prepareProblem } from "../problem/problem.ts";
import type { FitResult } from "./result.ts";

const PARTS = ["table", "problem", "draws"] as const;

type Parts = Pick<FitResult, (typeof PARTS)[number]>;
type Draw = ReturnType<FitResult["draws"]> extends Iterable<infer Item> ? Item : never;

interface Passage {
  readonly forCopies?: { readonly table: PlainTable; readonly draws: readonly Draw[] };
}

/** What cloning reads, in order. Code that walks through a result in another order is shown every part. */
const CLONING = ["plain table", "plain draws", ...PARTS] as const;

/** The plain properties of `plain`, with the other parts taken from `parts` when they are asked for. */
function assemble(plain: FitResult & Passage, parts: Parts): FitResult {
  const { table, problem, draws, forCopies: _, ...shown } = Object.getOwnPropertyDescriptors(plain);
  let step = 0;
  const isCloning = (reading: (typeof CLONING)[number]): boolean => {
    step = reading === CLONING[0] ? 1 : reading === CLONING[step] ? step + 1 : 0;
    return step > 0;
  };
  const forCopies: Passage["forCopies"] = {
    get table() {
      isCloning("plain table");
      return plainTable(parts.table);
    },
    get draws() {
      isCloning("plain draws");
      return [...parts.draws()];
    },
  };
  const guarded = PARTS.map((key) => [key, { get: () => (isCloning(key) ? undefined : parts[key]), enumerable: true }]);
  return Object.defineProperties({} as FitResult, {
    ...shown,
    forCopies: { value: forCopies, enumerable: true },
    ...Object.fromEntries(guarded),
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

/** A result that was posted or spread, with its `table` and `draws()`, and fit to be posted again. */
export function reviveResult(result: FitResult): FitResult {
  const { forCopies } = result as Passage;
  if (!forCopies) return result;
  return assemble(result, typeof result.draws === "function" ? result : partsOfCopy(result, forCopies));
}
