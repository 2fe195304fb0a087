import { sum } from "../../src/math/arrays.ts";
import { gaussianWith } from "../../src/models/gaussian/index.ts";
import { AxisFactor, type AxisLaw, timeKind } from "../../src/parts/kernel/axis-factor.ts";

const RATE = 8; // Time runs from 0 to 1 across the window.
const law: AxisLaw = {
  logPeak: () => Math.log(RATE),
  logKernel: (lag) => (lag < 0 ? -Infinity : -RATE * lag),
  shareBefore: (onset, time) => Math.max(0, -Math.expm1(RATE * (onset - time))),
  quantile: (_, share) => -Math.log1p(-share) / RATE,
  shape: [RATE, 0],
  wgsl: "fn logKernel(lag: f32, shape: vec2f) -> f32 { return select(-shape.x * lag, LOG_ZERO, lag < 0); }",
  cluster() {
    const times: number[] = [];
    const first = () => Math.min(...times);
    const logMarginal = () =>
      (times.length - 1) * Math.log(RATE) - Math.log(times.length) - RATE * (sum(times) - times.length * first());
    return {
      clear: () => times.splice(0),
      add: (time) => times.push(time),
      remove: (time) => times.splice(times.indexOf(time), 1),
      logMarginal,
      guessLogMarginal: logMarginal,
      guessLogPredictive: (time) => Math.log(RATE / 2) - RATE * Math.abs(time - first()),
      draw: (random) => first() + Math.log(random.uniform()) / (RATE * times.length),
    };
  },
};

export const model = gaussianWith({
  ...timeKind("exponential"),
  create: (spec, dataset, tree) => new AxisFactor(law, spec, dataset, tree),
});
