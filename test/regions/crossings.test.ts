import { expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { Crossings } from "../../src/parts/exposure/crossings.ts";
import { ImputedPoints } from "../../src/parts/exposure/imputed-points.ts";
import { startChain } from "../support/chains.ts";
import { expectMeans } from "../support/enumerate.ts";

const BOX = [
  [0, 1],
  [-20, 30],
];
const [WIDTHS, WEIGHT] = [[0.05, 4], 12];

function momentsOf(u, v) {
  return [1, u, v, u * u, u * v, v * v];
}

/** The sums of the standardised offsets' moments over the offspring outside the box, by quadrature. */
function exactMoments(centre, correlation) {
  const [step, rest] = [0.02, 1 - correlation ** 2];
  const sums = Array(6).fill(0);
  for (let u = step / 2 - 6; u < 6; u += step) {
    for (let v = step / 2 - 6; v < 6; v += step) {
      if ([u, v].every((z, d) => centre[d] + z * WIDTHS[d] > BOX[d][0] && centre[d] + z * WIDTHS[d] < BOX[d][1]))
        continue;
      const density =
        Math.exp((2 * correlation * u * v - u * u - v * v) / (2 * rest)) / (2 * Math.PI * Math.sqrt(rest));
      for (const [i, moment] of momentsOf(u, v).entries()) sums[i] += WEIGHT * density * moment * step * step;
    }
  }
  return sums;
}

it.each([
  [[0.06, -15.2], 0.7],
  [[0.94, -14], -0.6],
  [[0.06, 24], 0.5],
])("draws the offspring beyond a corner from %j, with correlation %d", async (centre, correlation) => {
  const { state } = await startChain({ x: [0.5], y: [0] }, { window: BOX, covariance: { dof: 5, scale: 0.01 } });
  const { model, partition } = state;
  const [random, points, slot] = [new Random(1), new ImputedPoints(2), partition.open()];
  const crossings = new Crossings([BOX], points);
  const [x, y] = WIDTHS.map((width, d) => width / model.space.units[d]);
  const rest = Math.sqrt(1 - correlation ** 2);
  const place = new Float64Array(2);
  model.space.embed(centre, place, 0);
  model.events.set(slot, Float64Array.of(1 / x, -correlation / (rest * x), 1 / (rest * y)), place, 0, 0, random);
  state.setHome(slot, 0);
  state.setLogWeight(slot, Math.log(WEIGHT));
  const draw = () => crossings.draw(state, model.gaussianForm.widthLaw, slot, random);
  expect(draw()).toBe(true);
  const next = () => {
    points.count = 0;
    draw();
    const sums = Array(6).fill(0);
    for (let at = 0; at < 2 * points.count; at += 2) {
      const [u, v] = centre.map((value, d) => (points.positions[at + d] - value) / WIDTHS[d]);
      for (const [i, moment] of momentsOf(u, v).entries()) sums[i] += moment;
    }
    return sums;
  };
  await expectMeans(next, exactMoments(centre, correlation), 60_000);
});
