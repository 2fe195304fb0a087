/** Draws a tile's parents among Gaussian events with WebAssembly SIMD. */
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
const BYTES_A_SUM = 16;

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
    this.options = new Int32Array(buffer.byteLength / BYTES_A_SUM);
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

  /** Fills in the tile's `parents` and returns its Σ log λ(x), or NaN if the tile is beyond the kernel's limits. */
  draw(
    state: State,
    form: GaussianForm,
    tile: number,
    nearby: NearbyEvents,
    logShare: number,
    allowNew: boolean,
    random: Random,
    parents: Int32Array,
  ): number {
    const { tree } = state.model;
    const { positions, uniforms, choices, intensities, options } = this;
    const { dimensions } = tree;
    const { powerLaw } = form;
    const width = dimensions - (powerLaw ? 1 : 0);
    const first = tile * TILE_SIZE;
    const size = tree.tileEnd(tile) - first;
    const count = nearby.starts[tile + 1] - nearby.starts[tile];
    const logUnit = state.floor.logTotal[first & pointMask(state.floor.logTotal)];
    const stride = dimensions + ((form.stride - width + 1) >> 1);
    if (count * (8 * stride + BYTES_A_SUM) > this.centres.byteLength) return Number.NaN;
    for (let event = 0; event < count; event++) {
      const slot = nearby.slots[nearby.starts[tile] + event];
      const logPeak =
        state.logWeights[slot] +
        form.values[slot * form.stride] +
        (powerLaw ? powerLaw.logPeaks[slot] - powerLaw.logUnit : 0);
      if (!(logPeak - state.floor.logLeastTotal < LARGEST_EXPONENT)) return Number.NaN;
      this.packEvent(form, width, slot, event * stride, logPeak - logUnit);
      options[2 + event] = slot;
    }
    const source = tree.positions;
    for (let d = 0; d < dimensions; d++) {
      for (let i = 0, at = first * dimensions + d; i < size; i++, at += dimensions)
        positions[d * TILE_SIZE + i] = source[at];
    }
    for (let i = 0; i < size; i++) uniforms[i] = random.uniform();
    let logIntensity =
      state.floor.logTotal.length === 1 ? size * logUnit : this.packFloor(state, first, size, allowNew);

    this.kernel(width, count, 8 * stride, logShare, powerLaw?.exponent ?? 0, 1 / (powerLaw?.delay ?? 1));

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

  private packEvent(
    { values, stride, powerLaw }: GaussianForm,
    width: number,
    slot: number,
    start: number,
    logTerm: number,
  ): void {
    const { centres, shapes } = this;
    const from = slot * stride;
    const to = 2 * (start + width + (powerLaw ? 1 : 0));
    for (let d = 0; d < width; d++) centres[start + d] = values[from + 1 + d];
    if (powerLaw) centres[start + width] = powerLaw.onsets[slot];
    shapes[to] = logTerm;
    for (let i = 1 + width; i < stride; i++) shapes[to + i - width] = values[from + i];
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
