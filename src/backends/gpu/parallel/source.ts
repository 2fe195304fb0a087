/** The WGSL of the sweep that stays on the device, and the constants that it shares with the host. */
import common from "../../../../shaders/common.wgsl?raw";
import background from "../../../../shaders/parallel/background.wgsl?raw";
import border from "../../../../shaders/parallel/border.wgsl?raw";
import clusters from "../../../../shaders/parallel/clusters.wgsl?raw";
import events from "../../../../shaders/parallel/events.wgsl?raw";
import heads from "../../../../shaders/parallel/heads.wgsl?raw";
import held from "../../../../shaders/parallel/held.wgsl?raw";
import lasting from "../../../../shaders/parallel/lasting.wgsl?raw";
import lone from "../../../../shaders/parallel/moves/lone.wgsl?raw";
import proposals from "../../../../shaders/parallel/moves/proposals.wgsl?raw";
import raise from "../../../../shaders/parallel/moves/raise.wgsl?raw";
import splitMerge from "../../../../shaders/parallel/moves/split-merge.wgsl?raw";
import parents from "../../../../shaders/parallel/parents.wgsl?raw";
import random from "../../../../shaders/parallel/random.wgsl?raw";
import ranks from "../../../../shaders/parallel/ranks.wgsl?raw";
import special from "../../../../shaders/parallel/special.wgsl?raw";
import state from "../../../../shaders/parallel/state.wgsl?raw";
import sums from "../../../../shaders/parallel/sums.wgsl?raw";
import tally from "../../../../shaders/parallel/tally.wgsl?raw";
import tree from "../../../../shaders/parallel/tree.wgsl?raw";
import { MOST_ROUNDS } from "../../../moves/parallel/plan.ts";
import type { BackgroundField } from "../../../process/background.ts";
import type { ParallelEmission } from "../../../process/emission.ts";
import { OMITTED_SHARE } from "../../../process/floor.ts";
import { END_OF_LIST, FARTHEST_STEP, type ParallelModel } from "../../../process/parallel-model.ts";
import { BACKGROUND } from "../../../process/partition.ts";
import { TILE_SIZE } from "../../../process/point-tree.ts";

/** Unsigned in the source. */
export const SHARED = {
  TILE_SIZE,
  WORKGROUP_SIZE: 64,
  ROW_LENGTH: 32_768,
  ROUNDS: MOST_ROUNDS,
  /** The launches after those of the rounds: one invocation for each slot, and for each cluster. */
  SLOTS_LAUNCH: MOST_ROUNDS,
  CLUSTERS_LAUNCH: MOST_ROUNDS + 1,
  NONE: END_OF_LIST,
  BLOCK_TILES: 8,
  /** An event's room in the tiles' lists: the least, the weight that earns one more entry, and the most. */
  LEAST_ENTRIES: 16,
  POINTS_PER_ENTRY: 4,
  MOST_ENTRIES: 512,
  /** Log intensities are summed in this many places, a cache line apart, after the events' total weight. */
  INTENSITY_TOTALS: 32,
  TOTAL_SPACING: 16,
  /** Bits of `work.faults`. */
  POOL_FULL: 1,
  SUM_OVERFLOW: 2,
  LOST_PRECISION: 4,
  /** The word of `totals` that is set if a list was too long to go through. */
  LONG_LIST_TOTAL: 2,
  /** The word that counts the repeats whose source is in a cluster. */
  INHERITED_TOTAL: 3,
} as const;

/** An event is listed where its term may exceed this share of the background and a new cluster together. */
export const LOG_LISTED_SHARE: number = Math.log(1e-5);

/** What a chain needs besides its model. Each variant is compiled once for each device. */
export interface Variant {
  readonly field: BackgroundField | undefined;
  readonly imputes: boolean;
  readonly emission: ParallelEmission;
  readonly hasPatterns: boolean;
  /** The number of patterns if each has a prior of its own, and otherwise 0. */
  readonly locals: number;
  readonly hasHeads?: boolean;
  /** The most points of a cluster that the device proposes. */
  readonly mostMembers: number;
}

/** Stands in for heads.wgsl, and binds no array. */
const NO_HEADS = `
fn logTiltAt(number: u32) -> f32 { return 0.0; }
fn logTiltsOf(members: Members) -> vec3f { return vec3f(0.0); }`;

/** A type of `length` integers with no padding, and its conversions from and to a vec4i. */
function storedVector(type: string, name: string, length: number): string {
  const [alias, ...parts] = [
    ["i32", "v"],
    ["vec2i", "v.x", "v.y"],
    ["array<i32, 3>", "v[0]", "v[1]", "v[2]"],
    ["vec4i", "v.x", "v.y", "v.z", "v.w"],
  ][length - 1];
  return [
    `alias ${type} = ${alias};`,
    `fn load${name}(v: ${type}) -> vec4i { return vec4i(${[...parts, 0, 0, 0].slice(0, 4).join(", ")}); }`,
    `fn store${name}(v: vec4i) -> ${type} { return ${alias}(${["v.x", "v.y", "v.z", "v.w"].slice(0, length).join(", ")}); }`,
  ].join("\n");
}

/** After a point's coordinates and its mark come its notes, and with replicates its pattern. */
function storedPoint(length: number, notes: number, hasPatterns: boolean): string {
  const parts = [0, 1, 2, 3].map((d) => (d < length ? `v[${d}]` : 0));
  const longer = [
    `alias StoredPoint = array<i32, ${length + notes + Number(hasPatterns)}>;`,
    `fn loadPoint(v: StoredPoint) -> vec4i { return vec4i(${parts.join(", ")}); }`,
  ];
  return [
    ...(hasPatterns || notes > 0 ? longer : [storedVector("StoredPoint", "Point", length)]),
    `fn noteOf(point: u32, i: u32) -> f32 { return ${notes > 0 ? `bitcast<f32>(points[point][${length}u + i])` : "0.0"}; }`,
    `fn patternOf(point: u32) -> i32 { return ${hasPatterns ? `points[point][${length + notes}]` : 0}; }`,
  ].join("\n");
}

export function parallelSource(
  model: ParallelModel,
  { field, imputes, emission, hasPatterns, locals, hasHeads = false, mostMembers }: Variant,
): string {
  const width = model.grid.origin.length;
  const constants = {
    ...Object.fromEntries(Object.entries(SHARED).map(([name, value]) => [name, `${value}u`])),
    BACKGROUND,
    FARTHEST: FARTHEST_STEP,
    LOG_LISTED_SHARE,
    LOG_OMITTED_SHARE: Math.log(OMITTED_SHARE),
    MOST_MEMBERS: `${mostMembers}u`,
    WIDTH: `${width}u`,
    HAS_MARKS: model.marks !== undefined,
    HAS_FIELD: field !== undefined,
    TENT_AXES: `${field?.isSmooth ? field.strides.length : 0}u`,
    IMPUTES: imputes,
    HAS_PATTERNS: hasPatterns,
    // Rounded up, so that studies of about one size share their kernels.
    LOCALS: `${locals && 2 ** Math.max(4, Math.ceil(Math.log2(locals)))}u`,
    HAS_HEADS: hasHeads,
  };
  return [
    ...Object.entries(constants).map(([name, value]) => `const ${name} = ${value};`),
    storedVector("Place", "Place", width),
    storedPoint(width + (model.marks ? 1 : 0), model.notes.length, hasPatterns),
    ...[common, special, model.source, model.drawHeld ? "" : held, state, random, clusters, tree, sums],
    ...[proposals, lone, raise, splitMerge, ranks, events, parents, background, emission.source, tally],
    model.lasting.lasts ? "" : lasting,
    hasHeads ? heads : NO_HEADS,
    imputes ? border : "",
  ].join("\n");
}
