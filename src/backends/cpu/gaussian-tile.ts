/** Draws a tile's parents among Gaussian events with WebAssembly SIMD. */
import { fastLog } from "../../math/fast.ts";
import type { Random } from "../../math/random.ts";
import { NEW_CLUSTER } from "../../process/backend.ts";
import type { GaussianForm } from "../../process/cluster-model.ts";
import { BACKGROUND } from "../../process/partition.ts";
import { TILE_SIZE } from "../../process/point-tree.ts";
import { pointMask } from "../../process/point-values.ts";
import type { State } from "../../process/state.ts";
import type { NearbyEvents } from "../nearby-events.ts";
import bytes from "./gaussian-tile.wat";

/** 32-bit sums hold terms of up to e^this times the floor. */
const LARGEST_EXPONENT = 70;
const BYTES_A_SUM = 24;

/** The 64-bit words that the kernel has for an event. */
function strideOf({ stride, powerLaw }: GaussianForm, dimensions: number): number {
  return dimensions + ((stride - dimensions + (powerLaw ? 2 : 1)) >> 1);
}

export class GaussianTiles {
  private static shared: GaussianTiles | null | undefined;

  /** The last two arguments are the power law's p, or 0 without one, and its 1 / c. */
  private readonly kernel: (...numbers: number[]) => void;
  private readonly positions: Float64Array;
  private readonly logUnits: Float32Array;
  private readonly backgrounds: Float32Array;
  private readonly newWeights: Float32Array;
  private readonly uniforms: Float32Array;
  private readonly intensities: Float32Array;
  private readonly choices: Int32Array;
  private readonly centres: Float64Array;
  private readonly shapes: Float32Array;
  /** What the kernel's choices stand for, from -2 on. */
  private readonly options: Int32Array;

  private constructor({ exports }: WebAssembly.Instance) {
    const { buffer } = exports.memory as WebAssembly.Memory;
    const address = (name: string): number => (exports[name] as WebAssembly.Global).value;
    this.kernel = exports.draw as typeof this.kernel;
    this.positions = new Float64Array(buffer, address("positions"));
    this.logUnits = new Float32Array(buffer, address("logUnits"), TILE_SIZE);
    this.backgrounds = new Float32Array(buffer, address("backgrounds"), TILE_SIZE);
    this.newWeights = new Float32Array(buffer, address("newWeights"), TILE_SIZE);
    this.uniforms = new Float32Array(buffer, address("uniforms"), TILE_SIZE);
    this.intensities = new Float32Array(buffer, address("intensities"), TILE_SIZE);
    this.choices = new Int32Array(buffer, address("choices"), TILE_SIZE);
    this.centres = new Float64Array(buffer, address("events"));
    this.shapes = new Float32Array(buffer, address("events"));
    this.options = new Int32Array(Math.floor(buffer.byteLength / BYTES_A_SUM));
    this.options.set([NEW_CLUSTER, BACKGROUND]);
  }

  /** The thread's one instance, or null where WebAssembly is forbidden or cannot reserve its address space. */
  static open(): GaussianTiles | null {
    if (GaussianTiles.shared !== undefined) return GaussianTiles.shared;
    try {
      GaussianTiles.shared = new GaussianTiles(new WebAssembly.Instance(new WebAssembly.Module(bytes)));
    } catch {
      GaussianTiles.shared = null;
    }
    return GaussianTiles.shared;
  }

  /** Must come before the tiles of each sweep. */
  start({ floor }: State, allowNew: boolean): void {
    const background = Math.exp(floor.logBackground[0] - floor.logTotal[0]);
    this.logUnits.fill(0);
    this.backgrounds.fill(background);
    this.newWeights.fill(allowNew ? 1 - background : 0);
  }

  /**
   * Fills in the tile's `parents`, and any `logIntensities`. Returns its Σ log λ(x), or NaN if the tile is beyond the
   * kernel's limits.
   */
  draw(
    state: State,
    form: GaussianForm,
    tile: number,
    nearby: NearbyEvents,
    logShare: number,
    allowNew: boolean,
    random: Random,
    parents: Int32Array,
    logIntensities?: Float64Array,
  ): number {
    const { uniforms, choices, intensities, options } = this;
    const { logTotal } = state.floor;
    const first = tile * TILE_SIZE;
    const size = state.model.tree.tileEnd(tile) - first;
    const count = nearby.starts[tile + 1] - nearby.starts[tile];
    if (!this.pack(state, form, tile, nearby.slots, nearby.starts[tile], count)) return Number.NaN;
    for (let i = 0; i < size; i++) uniforms[i] = random.uniform();
    let logIntensity = logTotal.length === 1 ? size * logTotal[0] : this.packFloor(state, first, size, allowNew);
    this.run(state, form, count, logShare);
    for (let i = 0, mask = pointMask(logTotal); logIntensities && i < size; i++) {
      logIntensities[first + i] =
        intensities[i] > 0 ? logTotal[(first + i) & mask] + fastLog(intensities[i]) : -Infinity;
    }
    let product = 1;
    for (let i = 0; i < size; i++) {
      parents[first + i] = options[2 + choices[i]];
      product *= intensities[i] > 0 ? intensities[i] : 1e-15;
      if (product > 1e200 || product < 1e-200) {
        logIntensity += Math.log(product);
        product = 1;
      }
    }
    return logIntensity + Math.log(product);
  }

  /** As `Backend.sumTerms`. The next draws need a new `start`. */
  sum(
    state: State,
    form: GaussianForm,
    tile: number,
    slots: readonly number[],
    logShare: number,
  ): Float32Array | undefined {
    const { logTotal } = state.floor;
    if (!this.pack(state, form, tile, slots, 0, slots.length)) return undefined;
    const first = tile * TILE_SIZE;
    const mask = pointMask(logTotal);
    for (let i = 0, size = state.model.tree.tileEnd(tile) - first; i < size; i++) {
      this.logUnits[i] = logTotal[(first + i) & mask] - logTotal[first & mask];
      this.backgrounds[i] = 0;
    }
    this.run(state, form, slots.length, logShare);
    return this.intensities;
  }

  /** Hands the kernel a tile's points and `count` of the `slots`. Says whether they are within its limits. */
  private pack(
    { model: { tree }, floor, logWeights }: State,
    form: GaussianForm,
    tile: number,
    slots: ArrayLike<number>,
    start: number,
    count: number,
  ): boolean {
    const { positions, options, centres, shapes } = this;
    const { dimensions, positions: source } = tree;
    const { values, stride: length, powerLaw } = form;
    const width = dimensions - (powerLaw ? 1 : 0);
    const first = tile * TILE_SIZE;
    const size = tree.tileEnd(tile) - first;
    const logUnit = floor.logTotal[first & pointMask(floor.logTotal)];
    const stride = strideOf(form, dimensions);
    if (count * (8 * stride + BYTES_A_SUM) > centres.byteLength) return false;
    for (let event = 0; event < count; event++) {
      const slot = slots[start + event];
      const from = slot * length;
      const at = event * stride;
      const to = 2 * (at + dimensions);
      const logPeak = logWeights[slot] + values[from] + (powerLaw ? powerLaw.logPeaks[slot] - powerLaw.logUnit : 0);
      if (!(logPeak - floor.logLeastTotal < LARGEST_EXPONENT)) return false;
      for (let d = 0; d < width; d++) centres[at + d] = values[from + 1 + d];
      if (powerLaw) centres[at + width] = powerLaw.onsets[slot];
      shapes[to] = logPeak - logUnit;
      for (let i = 1 + width; i < length; i++) shapes[to + i - width] = values[from + i];
      options[2 + event] = slot;
    }
    for (let d = 0; d < dimensions; d++) {
      for (let i = 0, at = first * dimensions + d; i < size; i++, at += dimensions)
        positions[d * TILE_SIZE + i] = source[at];
    }
    return true;
  }

  private run({ model: { tree } }: State, form: GaussianForm, count: number, logShare: number): void {
    const { powerLaw } = form;
    const width = tree.dimensions - (powerLaw ? 1 : 0);
    const stride = strideOf(form, tree.dimensions);
    this.kernel(width, count, 8 * stride, logShare, powerLaw?.exponent ?? 0, 1 / (powerLaw?.delay ?? 1));
  }

  /** For a floor that varies among the points. Returns the sum of their log units. */
  private packFloor(
    { floor: { logTotal, logBackground } }: State,
    first: number,
    size: number,
    allowNew: boolean,
  ): number {
    let total = 0;
    for (let i = 0; i < size; i++) {
      const background = Math.exp(logBackground[first + i] - logTotal[first + i]);
      this.logUnits[i] = logTotal[first + i] - logTotal[first];
      this.backgrounds[i] = background;
      this.newWeights[i] = allowNew ? 1 - background : 0;
      total += logTotal[first + i];
    }
    return total;
  }
}
