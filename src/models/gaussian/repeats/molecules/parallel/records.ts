/** The rows and their molecules, to and from the records of shaders/parallel/emissions/molecules/state.wgsl. */
import type { Allocate, Records } from "../../../../../process/model-shader.ts";
import { END_OF_LIST, FARTHEST_STEP, type Grid, readPlace } from "../../../../../process/parallel-model.ts";
import { NO_POINT } from "../../../../../process/partition.ts";
import type { MoleculeData } from "../data.ts";
import type { Grouping } from "../grouping.ts";
import type { MoleculeParts } from "../parts.ts";

const FIELDS = ["head", "next", "first", "size", "centre", "spreads"];

function writePlace({ origin, step }: Grid, positions: Float64Array, point: number, out: Int32Array, at: number): void {
  for (let d = 0; d < origin.length; d++) {
    const steps = Math.round((positions[point * origin.length + d] - origin[d]) / step);
    out[at + d] = Math.max(-FARTHEST_STEP, Math.min(FARTHEST_STEP, steps));
  }
}

export function packRows(
  allocate: Allocate,
  grid: Grid,
  { grouping, rowTree, border }: MoleculeParts,
  data: MoleculeData,
): void {
  const { heads, rows } = grouping;
  const records = allocate("localisations", heads.length * (rowTree.patterns ? 2 : 1));
  const { integers, floats, stride } = records;
  const [place, variance, order] = ["place", "variance", "order"].map((name) => records.offsetOf(name));
  for (let point = 0, at = 0; point < heads.length; point++, at += stride) {
    writePlace(grid, rows, point, integers, at + place);
    floats[at + variance] = data.variances?.[point] ?? 1;
    integers[at + order] = data.frames?.[point] ?? point;
    if (rowTree.patterns) writePlace(grid, border.cornerOf(point), 0, integers, at + heads.length * stride + place);
  }
}

/** Without frames the host's lists are in any order, and the device's are in that of the rows. */
export function packMolecules(allocate: Allocate, grid: Grid, grouping: Grouping, hasFrames: boolean): void {
  const { heads, sizes, positions, spreads, dimensions } = grouping;
  const records = allocate("memberships", heads.length);
  const { integers, floats, stride } = records;
  const [head, next, first, size, centre, spread] = FIELDS.map((name) => records.offsetOf(name));
  for (let point = 0, at = 0; point < heads.length; point++, at += stride) {
    integers[at + head] = heads[point];
    integers[at + next] = grouping.next[point] === NO_POINT ? END_OF_LIST : grouping.next[point];
    integers[at + first] = hasFrames && sizes[point] > 0 ? grouping.first[point] : END_OF_LIST;
    integers[at + size] = sizes[point];
    writePlace(grid, positions, point, integers, at + centre);
    for (let d = 0; d < dimensions; d++) floats[at + spread + d] = spreads[point * dimensions + d];
  }
  for (let point = heads.length - 1; point >= 0 && !hasFrames; point--) {
    integers[point * stride + next] = integers[heads[point] * stride + first];
    integers[heads[point] * stride + first] = point;
  }
}

export function unpackMolecules(records: Records, grid: Grid, grouping: Grouping): void {
  const { heads, positions, spreads, dimensions } = grouping;
  const { integers, floats, stride } = records;
  const [head, next, first, size, centre, spread] = FIELDS.map((name) => records.offsetOf(name));
  const place = new Float64Array(dimensions);
  for (let point = 0, at = 0; point < heads.length; point++, at += stride) {
    heads[point] = integers[at + head];
    grouping.next[point] = integers[at + next] === END_OF_LIST ? NO_POINT : integers[at + next];
    if (heads[point] !== point) {
      grouping.dissolve(point);
      continue;
    }
    grouping.first[point] = integers[at + first];
    grouping.sizes[point] = integers[at + size];
    readPlace(grid, integers, at + centre, place);
    for (let d = 0; d < dimensions; d++) {
      positions[point * dimensions + d] = place[d];
      spreads[point * dimensions + d] = floats[at + spread + d];
    }
  }
  grouping.countElsewhere = undefined;
}
