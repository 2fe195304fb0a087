/** Recordings that hold no sequence or only faint ones, made without the model's own simulator. Tests use them too. */
import { Random } from "../../src/math/random.ts";

export interface Trains {
  readonly neuron: number[];
  readonly time: number[];
}

/** How the rate that all neurons share moves: not at all, between two states, or along a slow wave. */
export type GainKind = "steady" | "states" | "waves";

const MOST_GAIN = 8;

function drawGain(kind: GainKind, duration: number, random: Random): (time: number) => number {
  const depth = 2 + (MOST_GAIN - 2) * random.uniform();
  const period = duration * (0.04 + 0.2 * random.uniform());
  if (kind === "steady") return () => MOST_GAIN / 2;
  if (kind === "waves") return (time) => MOST_GAIN * depth ** ((Math.sin((2 * Math.PI * time) / period) - 1) / 2);
  const switches = [0];
  while (switches[switches.length - 1] < duration)
    switches.push(switches[switches.length - 1] + random.gamma(2, 4 / period));
  return (time) => MOST_GAIN / (switches.findIndex((end) => end > time) % 2 === 0 ? 1 : depth);
}

/** About `count` spikes of 10 to 60 neurons with unequal rates, in 200 units of time. */
export function unpatternedTrains(kind: GainKind, seed: number, count: number = 3000): Trains {
  const random = new Random(seed, 1);
  const duration = 200;
  const rates = Array.from({ length: 10 + random.integer(51) }, () => Math.exp(0.7 * random.normal()));
  const gainAt = drawGain(kind, duration, random);
  const trains: Trains = { neuron: [], time: [] };
  for (let left = random.poisson(2 * count); left > 0; left--) {
    const time = duration * random.uniform();
    if (MOST_GAIN * random.uniform() > gainAt(time)) continue;
    trains.neuron.push(1 + random.categorical(rates));
    trains.time.push(time);
  }
  return trains;
}

/** Twenty neurons at rates of their own for a minute. With a gain, all switch together between states of 2 s or so. */
export function switchingTrains(seed: number, hasGain: boolean = true): Trains {
  const random = new Random(seed);
  const rates = Array.from({ length: 20 }, () => random.gamma(4, 4));
  const trains: Trains = { neuron: [], time: [] };
  for (let start = 0, isHigh = false; start < 60; isHigh = !isHigh) {
    const length = Math.min(60 - start, random.gamma(2, 1));
    const gain = hasGain ? (isHigh ? 1.6 : 0.4) : 1;
    rates.forEach((rate, neuron) => {
      for (let left = random.poisson(gain * rate * length); left > 0; left--) {
        trains.neuron.push(neuron + 1);
        trains.time.push(start + length * random.uniform());
      }
    });
    start += length;
  }
  return trains;
}

/** A minute of 20 neurons, with `count` sequences that last 2 s. `background` and `size` are mean numbers of spikes. */
export function rampTrains(
  { background, count, size }: { background: number; count: number; size: number },
  startOf: (sequence: number) => number,
  random: Random,
): Trains {
  const trains: Trains = { neuron: [], time: [] };
  const fire = (mean: number, timeOf: (neuron: number) => number): void => {
    for (let left = random.poisson(mean); left > 0; left--) {
      const neuron = random.integer(20);
      trains.neuron.push(1 + neuron);
      trains.time.push(timeOf(neuron));
    }
  };
  fire(background, () => 60 * random.uniform());
  for (let k = 0; k < count; k++) {
    const start = startOf(k);
    fire(size, (neuron) => start + neuron / 10 + 0.08 * random.normal());
  }
  return trains;
}

/** Those sequences hold fewer spikes than the background does meanwhile. */
export function faintTrains(seed: number, count: number): Trains {
  const random = new Random(seed, 5);
  return rampTrains({ background: 480, count, size: 13 }, (k) => (58 * (k + random.uniform())) / count, random);
}

/**
 * Gives the spikes that `bursts` picks a Poisson number of followers, at gamma intervals with the mean `interval`. With an
 * infinite `shape` the intervals are all equal.
 */
export function withBursts(
  { neuron, time }: Trains,
  followers: number,
  interval: number,
  bursts: (spike: number) => boolean = () => true,
  shape: number = 4,
): Trains & { readonly source: number[] } {
  const random = new Random(time.length);
  const source: number[] = [];
  const times = time.flatMap((first, spike) => {
    const own = [first];
    for (let left = bursts(spike) ? random.poisson(followers) : 0; left > 0; left--) {
      own.push(own[own.length - 1] + (shape < Infinity ? random.gamma(shape, shape / interval) : interval));
    }
    source.push(...own.map(() => spike));
    return own;
  });
  return { neuron: source.map((spike) => neuron[spike]), time: times, source };
}
