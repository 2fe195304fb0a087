/** Finds the units and the spikes that a recording itself marks as not real. */
import { droppingDecision, dropsRejected, type RejectedSettings } from "../../data/rejected.ts";
import type { Categories, Column } from "../../data/table.ts";
import type { Reasons } from "../../process/dataset.ts";

const NOISE = /^(noise|art[ei]fact)$/i;
const PLACEHOLDER = /^-(1|99+)$/;

/** Whether each unit is labelled as noise. If only a part of some unit is, the labels are those of single spikes. */
function noiseUnits(column: Column | undefined, { labels, codes }: Categories): boolean[] {
  const none = labels.map(() => false);
  if (column?.kind !== "text") return none;
  const own = new Array<boolean | undefined>(labels.length).fill(undefined);
  for (let row = 0; row < codes.length; row++) {
    const isNoise = NOISE.test(column.text(row));
    own[codes[row]] ??= isNoise;
    if (own[codes[row]] !== isNoise) return none;
  }
  return own.includes(false) ? own.map(Boolean) : none;
}

/**
 * A time such as -1 that stands for "no spike". It is the only negative one. Where all times are whole numbers it could
 * be the bin before 0, so there a unit must also have it twice.
 */
function placeholderTime(times: Float64Array, { codes }: Categories): number | undefined {
  const negative = times.find((time) => time < 0);
  if (!PLACEHOLDER.test(String(negative)) || times.some((time) => time < 0 && time !== negative)) return undefined;
  const units = codes.filter((_, row) => times[row] === negative);
  if (units.length === times.length) return undefined;
  return new Set(units).size < units.length || !times.every(Number.isInteger) ? negative : undefined;
}

/** The times without any that stand for no spike. Those are the least, so the range of the rest leaves them out. */
export function realTimes(
  times: Float64Array,
  units: Categories,
  settings: RejectedSettings,
  { decisions }: Reasons,
): Float64Array {
  const placeholder = dropsRejected(settings) ? placeholderTime(times, units) : undefined;
  if (placeholder === undefined) return times;
  const real = times.filter((time) => time !== placeholder);
  const count = times.length - real.length;
  decisions.push(
    droppingDecision(`Left out ${count} times of exactly ${placeholder}, which seem to stand for no spike.`),
  );
  return real;
}

/** Whether each unit is to be fitted, by the `column` of labels if there is one. */
export function realUnits(
  column: Column | undefined,
  units: Categories,
  settings: RejectedSettings,
  { decisions }: Reasons,
): boolean[] {
  const isNoise = noiseUnits(dropsRejected(settings) ? column : undefined, units);
  const noise = units.labels.filter((_, unit) => isNoise[unit]);
  if (noise.length > 0) {
    const names = noise.slice(0, 10).join(", ") + (noise.length > 10 ? ", …" : "");
    decisions.push(
      droppingDecision(`Left out ${noise.length} of ${isNoise.length} units, which are labelled noise: ${names}.`),
    );
  }
  return isNoise.map((is) => !is);
}
