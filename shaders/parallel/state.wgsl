// What a chain keeps on the device. src/process/parallel-model.ts says what a model and the host add.
//
// Positions are whole numbers of steps, so their differences are exact. In registers a point is a vec4i: WIDTH
// coordinates, then its mark if it has one. Two names for one binding are a plain and an atomic view of it.

const NO_IDENTITY = -1;

// One round of cluster moves.
struct Round {
  // For raising clusters: the grid, and how far a neighbourhood reaches.
  pitch: vec4u,
  shift: vec4u,
  scale: f32,
  // There is one proposal for each run of `stride` points.
  stride: u32,
  proposals: u32,
}

// Densities are per unit volume of the model's choosing.
struct Sweep {
  key: vec2u,
  pointCount: u32,
  tileCount: u32,
  // At the start of the sweep.
  clusterCount: u32,
  // The keys that pick the keepers: at the start of the sweep, and for the next one.
  keeperKeys: vec4u,
  // The length, in steps, in which offsets are summed: at the start of the sweep, and at its end.
  sumUnits: array<vec4f, 2>,
  // How far a typical cluster extends, in steps.
  radii: vec4f,
  rounds: array<Round, ROUNDS>,
  // Imputed points follow the last tile, and end at this one.
  imputedTileEnd: u32,
  // Whether the sums at a sweep's end are kept for the next, and the first tile that they lack at this one's start.
  keepsSums: u32,
  firstUnsummed: u32,
  treeDepth: u32,
  slotCapacity: u32,
  claimMask: u32,
  // Where the parts of `index`, `entries` and `totals` begin.
  firstLeaf: u32,
  firstRank: u32,
  firstSpareEntry: u32,
  firstShared: u32,
  firstNodeCount: u32,
  firstPhaseCount: u32,
  firstEmitted: u32,
  // α, and the rest of the prior if all patterns share it.
  weightShape: f32,
  weightRate: f32,
  logNew: f32,
  // The log exposure at which these and the weights are held. Weights are reported at an exposure of 1.
  logLevel: f32,
  // log λ0 before any unevenness and marks, and a bound on it after them.
  logBackground: f32,
  logMostBackground: f32,
  // The least log weight of the background and a new cluster together, over that of a lone point.
  logLeastFloor: f32,
  // The least that a head adds to its cluster's log factor.
  logLeastTilt: f32,
  // The points of a tile that may flip between the background and a cluster of their own.
  loneMask: u32,
  // The number of the draw that is being counted, from 1.
  draw: u32,
}

// Tells the dispatches of one kernel apart. A long one runs in pieces, each from its own first invocation.
struct Stage {
  index: u32,
  first: u32,
}

struct Cluster {
  // Its points, imputed ones included, and the observed ones among them. A slot of size 0 is unused.
  size: u32,
  seen: u32,
  // The largest `keeperBits` of its observed points.
  keeperBits: u32,
  // Its imputed points are a list through `links`.
  firstImputed: u32,
  identity: i32,
  pattern: i32,
  // The box of its observed points.
  low: Place,
  high: Place,
  // Its statistics are of offsets from here.
  origin: Place,
  stats: Stats,
}

// Events are numbered in the order of their keepers.
struct Event {
  // Its cluster's slot while the parents are drawn.
  slot: i32,
  keeper: u32,
  identity: i32,
  pattern: i32,
  // log g, and log(g U^(1 / n)), which the parent draws use.
  logWeight: f32,
  logDiscounted: f32,
  // The last coordinate of its earliest observed point.
  earliest: i32,
  centre: Place,
  theta: Theta,
}

struct Drawn {
  centre: vec4i,
  theta: Theta,
}

struct Box {
  low: vec4i,
  high: vec4i,
}

struct Node {
  low: Place,
  high: Place,
  // The tile of a leaf, and the leaf of the tile that has this node's number.
  tile: u32,
  leaf: u32,
  // The lowest and the highest pattern under it.
  patterns: array<i32, 2>,
}

// A pattern's β, its log(α ν q / (1 + β)), and the logs of its factors on the model's parameters.
struct Local {
  weightRate: f32,
  logNew: f32,
  logFactors: array<f32, OWN_FACTORS>,
}

struct Work {
  // Handed out so far.
  slotCount: atomic<u32>,
  entryCount: atomic<u32>,
  borderCount: atomic<u32>,
  faults: atomic<u32>,
  // Each round's jobs, and those of them that had more points or tiles to go through than an invocation may.
  jobCounts: array<atomic<u32>, ROUNDS>,
  abandonedCounts: array<atomic<u32>, ROUNDS>,
  // With partial pooling: one for each pattern.
  locals: array<Local, max(LOCALS, 1u)>,
  // Each proposal's anchors, and after them the proposals that go ahead.
  items: array<vec2u>,
}

// As ranking found them. Every invocation reads these, and an atomic would have them all wait for each other.
struct Census {
  slots: u32,
  clusters: u32,
}

// An event in a node's list. Entry 0 ends a list.
struct Entry {
  event: u32,
  next: u32,
}

@group(0) @binding(0) var<uniform> sweep: Sweep;
@group(0) @binding(1) var<uniform> stage: Stage;
@group(0) @binding(2) var<uniform> model: Model;
@group(0) @binding(3) var<storage, read> points: array<StoredPoint>;
@group(0) @binding(4) var<storage, read_write> labels: array<i32>;
@group(0) @binding(4) var<storage, read_write> labelFours: array<vec4i>;
// For each point, the next one of a list, and a flag in the top bit.
@group(0) @binding(5) var<storage, read_write> links: array<u32>;
@group(0) @binding(6) var<storage, read> nodes: array<Node>;
@group(0) @binding(7) var<storage, read_write> clusters: array<Cluster>;
@group(0) @binding(8) var<storage, read_write> events: array<Event>;
@group(0) @binding(9) var<storage, read_write> work: Work;
// The workgroups of the dispatches whose size only the device knows, four words for each.
@group(0) @binding(10) var<storage, read_write> launches: array<atomic<u32>>;
// The head of each node's list of events, then each tile's leaf, then each slot's event.
@group(0) @binding(11) var<storage, read_write> index: array<u32>;
@group(0) @binding(11) var<storage, read_write> atomicIndex: array<atomic<u32>>;
// What the host reads: the events' weights, log intensities, and the counts of the model and the background.
@group(0) @binding(12) var<storage, read_write> totals: array<atomic<u32>>;
// For each point, the log of an uneven background's height.
@group(0) @binding(13) var<storage, read_write> floors: array<f32>;
@group(0) @binding(28) var<storage, read_write> census: Census;
@group(0) @binding(29) var<storage, read_write> entries: array<Entry>;

const AXES = vec4i(1, i32(WIDTH > 1), i32(WIDTH > 2), i32(WIDTH > 3));

struct Invocation {
  @builtin(workgroup_id) group: vec3u,
  @builtin(local_invocation_index) member: u32,
}

// A dispatch of more than ROW_LENGTH workgroups is folded into rows of that length.
fn numberOf(invocation: Invocation) -> u32 {
  return stage.first + (invocation.group.y * ROW_LENGTH + invocation.group.x) * WORKGROUP_SIZE + invocation.member;
}

fn launch(which: u32, invocations: u32) {
  let groups = (invocations + WORKGROUP_SIZE - 1u) / WORKGROUP_SIZE;
  atomicMax(&launches[4u * which], min(groups, ROW_LENGTH));
  atomicMax(&launches[4u * which + 1u], (groups + ROW_LENGTH - 1u) / ROW_LENGTH);
}

// Those of the cluster in hand, for the model's functions.
var<private> ownFactors: array<f32, OWN_FACTORS>;

fn logOwnFactor(which: u32) -> f32 {
  return select(0.0, ownFactors[which], LOCALS > 0u);
}

// To be called before the model weighs a cluster of this pattern or draws its event.
fn enter(pattern: i32) -> Local {
  if (LOCALS == 0u) {
    return Local(sweep.weightRate, sweep.logNew, array<f32, OWN_FACTORS>());
  }
  let own = work.locals[pattern];
  ownFactors = own.logFactors;
  return own;
}

// The point that was last read, for a model that reads its notes.
var<private> pointInHand: u32;

fn pointAt(point: u32) -> vec4i {
  pointInHand = point;
  return loadPoint(points[point]);
}

fn placeOf(point: vec4i) -> vec4i {
  return point * AXES;
}

fn offsetOf(point: vec4i, origin: vec4i) -> vec4f {
  return vec4f((point - origin) * AXES);
}

fn displaced(place: vec4i, offset: vec4f) -> vec4i {
  let most = vec4f(f32(FARTHEST));
  return clamp(place + vec4i(round(clamp(offset, -most, most))), vec4i(-FARTHEST), vec4i(FARTHEST)) * AXES;
}

fn addToTotal(at: u32, value: f32) {
  let fixed = toFixed(value);
  let high = highPart(fixed, atomicAdd(&totals[at], fixed.x));
  if (high != 0u) {
    atomicAdd(&totals[at + 1u], high);
  }
}

// The emission adds to this in `logBackgroundAt`.
fn logBackgroundOfSource(number: u32, point: vec4i) -> f32 {
  var logRate = sweep.logBackground + logBackgroundMark(point);
  if (HAS_FIELD) {
    logRate += floors[number];
  }
  return logRate;
}

// The labels of a tile, to be searched in registers. Those past the last point are neither background nor a slot.
alias TileLabels = array<vec4i, 8>;

fn labelsOfTile(tile: u32) -> TileLabels {
  var own = TileLabels();
  for (var i = 0u; i < 8u; i++) {
    own[i] = labelFours[8u * tile + i];
  }
  return own;
}

// The same for a kernel that writes single labels, since it may not have both views.
fn labelsOneByOne(tile: u32) -> TileLabels {
  var own = TileLabels();
  for (var i = 0u; i < 8u; i++) {
    let first = TILE_SIZE * tile + 4u * i;
    own[i] = vec4i(labels[first], labels[first + 1u], labels[first + 2u], labels[first + 3u]);
  }
  return own;
}

// Bit i is set if point i of the tile has this label.
fn maskOf(own: ptr<function, TileLabels>, label: i32) -> u32 {
  var bits = vec4u(0u);
  for (var i = 0u; i < 8u; i++) {
    bits |= select(vec4u(0u), vec4u(1u, 2u, 4u, 8u) << vec4u(4u * i), (*own)[i] == vec4i(label));
  }
  return bits.x | bits.y | bits.z | bits.w;
}

// The tile's lowest slot above `label`, or NONE.
fn slotAfter(own: ptr<function, TileLabels>, label: i32) -> i32 {
  var least = vec4i(i32(NONE));
  for (var i = 0u; i < 8u; i++) {
    least = select(least, min(least, (*own)[i]), (*own)[i] > vec4i(label));
  }
  return min(min(least.x, least.y), min(least.z, least.w));
}
