/** Multiplies the intensity by a fit's exposure. Effects and weights go together, so each draw has its own product. */
import { InputError } from "../../data/errors.ts";
import type { Axis } from "../../process/axes.ts";
import type { Exposure } from "../../process/maps/exposure.ts";
import type { PosteriorDraw } from "../../process/parameters.ts";
import { spreadDraws } from "../stored-fit.ts";
import type { Places } from "./mean.ts";

/** Effects are averaged over as many draws as this many evaluations allow, or else the least. */
const DRAWS = { evaluations: 2e6, least: 32 };
/** A cell of a grid gets the mean exposure of so many positions in it, which these steps spread evenly. */
const POSITIONS = { count: 32, steps: [1 / 32, 13 / 32, 7 / 32] };

/** `evaluate` gives the mean intensity of some draws at an exposure of 1, given the level at which they were sampled. */
export async function underExposure(
  exposure: Exposure,
  axes: readonly Axis[],
  all: readonly PosteriorDraw[],
  { kept, coordinates, lengths, pattern }: Places,
  evaluate: (draws: readonly PosteriorDraw[], level: number) => Promise<Float64Array>,
): Promise<Float64Array> {
  const dropped = exposure.plan.axes.find((d) => !kept.includes(d));
  if (dropped !== undefined)
    throw new InputError(`The fit's maps vary along ${axes[dropped].name}, so the grid needs that axis.`);
  const values = new Float64Array(coordinates[0].length);
  const affordable = Math.max(DRAWS.least, Math.floor(DRAWS.evaluations / values.length));
  const groups =
    exposure.plan.terms.length > 0 ? spreadDraws(all, Math.min(all.length, affordable)).map((draw) => [draw]) : [all];
  const samples = lengths ? Math.ceil(POSITIONS.count / groups.length) : 1;
  const position = new Float64Array(axes.length);
  for (const [g, draws] of groups.entries()) {
    exposure.load(draws[0].effects);
    const rest = await evaluate(draws, exposure.level);
    for (let sample = g * samples; sample < (g + 1) * samples; sample++) {
      const shifts = lengths?.map((length, i) => length * (((sample * POSITIONS.steps[i] + 1 / 64) % 1) - 0.5));
      for (let place = 0; place < values.length; place++) {
        for (let i = 0; i < kept.length; i++) position[kept[i]] = coordinates[i][place] + (shifts?.[i] ?? 0);
        values[place] += (rest[place] * exposure.heightAt(position, pattern)) / (samples * groups.length);
      }
    }
  }
  return values;
}
