/** The chance that scrambled orders fit a stretch of spikes as well as a sequence's own order does. */
import { mean } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import type { Sequence } from "../features.ts";
import type { Scan } from "./scan.ts";

/** So many scrambles put the scores of all types and warps on one scale. */
const PILOTS = 24;
/** The scrambling stops once so many have done as well (Besag and Clifford, 1991). */
const ENOUGH_RIVALS = 10;
/** Scores closer than this are equal but for rounding. */
const TIE = 1e-6;

/**
 * A sequence is scored as the fit found it: at its type, direction and time, which counts from the stretch's start. A
 * scramble gets the best of all types, warps and times, so it has had every choice that the fit had. `scans` has one
 * for each type, not yet scrambled.
 */
export function chanceOfOrder(
  sequence: Sequence,
  scans: readonly Scan[],
  warps: readonly number[],
  mostScrambles: number,
  random: Random,
): number {
  const own = warps.map((warp) => (warp * sequence.warp > 0 ? scans[sequence.type].best(warp, sequence.time) : 0));
  const scales = scans.map((scan) => {
    const pilots = Array.from({ length: PILOTS }, () => {
      scan.scramble(random);
      return warps.map((warp) => scan.best(warp));
    });
    return warps.map((_, w) => {
      const centre = mean(pilots.map((scores) => scores[w]));
      const sd = Math.sqrt(mean(pilots.map((scores) => (scores[w] - centre) ** 2)));
      // A score that hardly varies would look extreme at its first change.
      return { centre, sd: Math.max(sd, 0.05 * centre, TIE) };
    });
  });
  const observed = Math.max(...scales[sequence.type].map(({ centre, sd }, w) => (own[w] - centre) / sd));
  const isRivalled = (scan: Scan, type: number): boolean => {
    scan.scramble(random);
    return scales[type].some(({ centre, sd }, w) => (scan.best(warps[w]) - centre) / sd >= observed - TIE);
  };
  let rivals = 0;
  for (let scrambles = 1; scrambles <= mostScrambles; scrambles++) {
    if (scans.some(isRivalled) && ++rivals === ENOUGH_RIVALS) return rivals / scrambles;
  }
  return (rivals + 1) / (mostScrambles + 1);
}
