/** Rest with population bursts, some of which replay a track, made without the model's own simulator. Tests use it too. */
import { Random } from "../../src/math/random.ts";
import type { Config, FitResult } from "../../src/node.ts";
import { FALSE_DISCOVERY_RATE } from "../../src/process/model-check.ts";
import { type Trains, withBursts } from "./spike-trains.ts";

export interface RestDesign {
  readonly bursts: number;
  /** So many of the bursts are replays, every other one of them reversed. */
  readonly replays: number;
  readonly neurons: number;
  /** The mean number of spikes in a burst, and the time from one to the next. */
  readonly size: number;
  readonly interval: number;
  /** A neuron's typical rate outside bursts, and the standard deviation of the rates' logarithms. */
  readonly rate: number;
  readonly unevenness: number;
  /** The share of the neurons that takes part in bursts. */
  readonly recruited: number;
  /** The mean number of spikes with which a neuron follows each of its own. */
  readonly followers: number;
}

export interface Rest {
  readonly spikes: Trains;
  /** The settings that search for the track at ten times its speed. */
  readonly search: Config;
  /** The middle of each burst, replays included. */
  readonly bursts: readonly number[];
  /** The middle of each replay, and its direction. */
  readonly replays: readonly { time: number; direction: number }[];
}

const USUAL: RestDesign = {
  bursts: 32,
  replays: 0,
  neurons: 20,
  size: 20,
  interval: 3,
  rate: 0.3,
  unevenness: 0,
  recruited: 1,
  followers: 0,
};
/** A run along the track takes from -1 to 1, and a place field is this wide. */
const FIELD_WIDTH = 0.1;
const SPEED = 10;
/** How long a burst or a replay lasts, at the usual speed. */
const BURST_LENGTH = 2 / SPEED;

export function simulateRest(seed: number, given: Partial<RestDesign> = {}): Rest {
  const design = { ...USUAL, ...given };
  const random = new Random(seed, 2);
  const neurons = Array.from({ length: design.neurons }, (_, neuron) => neuron + 1);
  const offsets = neurons.map((neuron) => (2 * (neuron - 1)) / (design.neurons - 1) - 1);
  random.shuffle(offsets);
  const rates = neurons.map(() => design.rate * Math.exp(design.unevenness * random.normal()));
  const shares = rates.map((rate, neuron) => (neuron < design.recruited * design.neurons ? rate : 0));
  const duration = design.interval * design.bursts;
  const spikes: Trains = { neuron: [], time: [] };
  const fire = (neuron: number, time: number): void => {
    spikes.neuron.push(neurons[neuron]);
    spikes.time.push(time);
  };
  rates.forEach((rate, neuron) => {
    for (let left = random.poisson(rate * duration); left > 0; left--) fire(neuron, duration * random.uniform());
  });
  const directions = Array.from({ length: design.bursts }, (_, k) => (k < design.replays ? (-1) ** k : 0));
  random.shuffle(directions);
  const bursts = directions.map((direction, k) => ({
    time: design.interval * (k + 0.25 + 0.5 * random.uniform()),
    direction,
  }));
  for (const { time, direction } of bursts) {
    const warp = 1.4 ** (2 * random.uniform() - 1) / SPEED;
    for (let left = random.poisson(design.size); left > 0; left--) {
      const neuron = random.categorical(shares);
      const lag = direction ? direction * offsets[neuron] + FIELD_WIDTH * random.normal() : 0.5 * random.normal();
      fire(neuron, time + warp * lag);
    }
  }
  const { neuron, time } = withBursts(spikes, design.followers, 0.005);
  const templates = {
    type: neurons.map(() => 1),
    neuron: neurons,
    weight: rates,
    offset: offsets,
    width: neurons.map(() => FIELD_WIDTH),
  };
  return {
    spikes: { neuron, time },
    search: { templates, warpCentre: 1 / SPEED, maxWarp: 2, reverse: true },
    bursts: bursts.map(({ time }) => time),
    replays: bursts.filter(({ direction }) => direction !== 0),
  };
}

/** Of the events called ordered: the replays that one of them finds in the right direction, and the calls elsewhere. */
export function scoreReplays({ events }: FitResult, { replays }: Rest): { found: number; wrong: number } {
  const called = Array.from(events.order_q.keys()).filter((k) => events.order_q[k] <= FALSE_DISCOVERY_RATE);
  const matches = (k: number, { time }: Rest["replays"][number]): boolean =>
    Math.abs(Number(events.time[k]) - time) < BURST_LENGTH;
  return {
    found: replays.filter((replay) => called.some((k) => matches(k, replay) && events.warp[k] * replay.direction > 0))
      .length,
    wrong: called.filter((k) => !replays.some((replay) => matches(k, replay))).length,
  };
}
