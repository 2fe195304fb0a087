// Traces whose mixing is known.
import { Random } from "../../src/math/random.ts";

/** Four stationary chains of standard normal draws, with this correlation from one draw to the next. */
export function slowChains(random, correlation, length = 400) {
  return Array.from({ length: 4 }, () => {
    let value = random.normal();
    return Array.from({ length }, () => {
      value = correlation * value + Math.sqrt(1 - correlation ** 2) * random.normal();
      return value;
    });
  });
}

/** Chains that all fall towards `centre` in the same way, by too little for R-hat. */
export function hiddenDrift(centre = 0) {
  return slowChains(new Random(6), 0.2).map((draws) => draws.map((x, i) => centre + x + 3 * Math.exp(-i / 25)));
}
