// Molecules, as in src/models/gaussian/repeats/molecules. A molecule's head has its label, and its position in `points`.
// Its other rows are excluded, so the other kernels see an ordinary pattern of molecules.
//
// Molecules move after the parents are drawn. Given the events, their discounted weights and their keepers, each one has
// a factor of its own: its label's intensity, times the density of its rows and the border's factor, over their number
// for the choice of its head. Moves on different molecules are therefore independent. A keeper stays a head, and keeps
// its label.

const NO_FRAME = -1;
const PAST_LAST_ROW = 2147483647;
const ERROR_AXES = f32(WIDTH);

// Far above the streams of random.wgsl.
const LOST_STREAM = 1023u;
// Each round has these of its own.
const FIRST_ROW_STREAM = 1024u;
const PARTNER_STREAM = 1025u;
const PAIR_PRIORITY_STREAM = 1026u;
const PAIR_SIZE_STREAM = 1027u;
const PASS_STREAM = 1028u;
const DIVIDE_STREAM = 1029u;
const RELOCATE_STREAM = 1030u;
const SPREAD_STREAM = 1031u;

struct Localisation {
  place: Place,
  // Its squared uncertainty over the median one.
  variance: f32,
  // Its frame, or without frames its own number. A molecule's list is in this order.
  order: i32,
}

struct Membership {
  head: u32,
  next: u32,
  // Within a split or merge: whether it goes with the second anchor. After `relocateMolecules`: whether it is an outlier.
  flag: u32,
  // The rest is a head's alone.
  first: u32,
  size: u32,
  centre: Place,
  spreads: array<f32, WIDTH>,
  // From a survey until τ is drawn anew: the number of its lost rows, and their squared offsets in steps.
  lost: f32,
  lostSquares: array<f32, WIDTH>,
}

struct Optics {
  // σ in steps.
  widths: vec4f,
  // The box around all the windows.
  low: vec4i,
  high: vec4i,
  // The values that a survey weighs: of f, of a, and of log(1 - π) and log π.
  triedFloors: vec4f,
  triedShapes: vec4f,
  triedLogRound: vec4f,
  triedLogUneven: vec4f,
  surveysKinds: u32,
  varianceFloor: f32,
  shape: f32,
  // p and s.
  endChance: f32,
  outlierShare: f32,
  // log(1 - π) and log π.
  logRound: f32,
  logUneven: f32,
  // The two parts of a row's density at its centre, over that of a Gaussian with the row's usual variance.
  logCore: f32,
  logOutlier: f32,
  // The log of p / (1 - p) times the volume (2π)^(D / 2) Π σ, in the unit of the events' densities.
  logAnother: f32,
  stretchLength: i32,
  firstGap: u32,
  // A round has one pair for each run of `stride` rows.
  stride: u32,
  pairs: u32,
  cheapSize: f32,
  mostRows: u32,
}

// Each pair's second row, and after them the pairs that go ahead. Once the rounds are over: the heads, in any order.
struct MoleculeJobs {
  pairCount: u32,
  headCount: u32,
  items: array<u32>,
}

struct AtomicMoleculeJobs {
  pairCount: atomic<u32>,
  headCount: atomic<u32>,
  items: array<u32>,
}

@group(0) @binding(3) var<storage, read_write> pointWords: array<i32>;
@group(0) @binding(40) var<uniform> optics: Optics;
// With replicates a second record for each row follows, whose place is where the box of the row's window starts.
@group(0) @binding(41) var<storage, read> localisations: array<Localisation>;
@group(0) @binding(42) var<storage, read_write> memberships: array<Membership>;
// log b on each stretch, then log g on each step.
@group(0) @binding(45) var<storage, read> frameChances: array<f32>;
@group(0) @binding(46) var<storage, read_write> moleculeJobs: MoleculeJobs;
@group(0) @binding(46) var<storage, read_write> atomicMoleculeJobs: AtomicMoleculeJobs;

fn logBackgroundAt(number: u32, point: vec4i) -> f32 {
  return logBackgroundOfSource(number, point);
}

// Only a head has a label.
fn isSource(number: u32) -> bool {
  return true;
}

fn standInFor(number: u32) -> u32 {
  return memberships[number].head;
}

fn placeInTree(number: u32, point: vec4i) -> vec4i {
  return rowPlace(number);
}

fn rowPlace(row: u32) -> vec4i {
  return loadPlace(localisations[row].place);
}

fn moleculeStream(stream: u32) -> u32 {
  return stream + 8u * stage.index;
}

fn logEither(one: f32, other: f32) -> f32 {
  return max(one, other) + logOnePlus(exp(-min(abs(one - other), 80.0)));
}

fn sumOfAxes(values: vec4f) -> f32 {
  return values.x + values.y + values.z;
}

// A molecule's position, and its τ along each axis.
struct Spot {
  centre: vec4i,
  spreads: vec4f,
}

fn spotOf(head: u32) -> Spot {
  var spot = Spot(loadPlace(memberships[head].centre), vec4f(1.0));
  for (var d = 0u; d < WIDTH; d++) {
    spot.spreads[d] = memberships[head].spreads[d];
  }
  return spot;
}

fn storeSpot(head: u32, spot: Spot) {
  memberships[head].centre = storePlace(spot.centre);
  for (var d = 0u; d < WIDTH; d++) {
    memberships[head].spreads[d] = spot.spreads[d];
  }
}

fn showMolecule(head: u32) {
  let centre = loadPlace(memberships[head].centre);
  for (var d = 0u; d < WIDTH; d++) {
    pointWords[head * (WIDTH + u32(HAS_PATTERNS)) + d] = centre[d];
  }
}

// In units of σ.
fn rowOffset(row: u32, origin: vec4i) -> vec4f {
  return offsetOf(rowPlace(row), origin) / optics.widths;
}

fn rowVariance(row: u32) -> f32 {
  return localisations[row].variance + optics.varianceFloor * (1.0 - localisations[row].variance);
}

// The log densities of a row about a molecule as an ordinary one and as an outlier, but for their common factor.
fn logScatterParts(row: u32, spot: Spot) -> vec2f {
  let offset = rowOffset(row, spot.centre);
  let square = sumOfAxes(offset * offset / spot.spreads) / rowVariance(row);
  return vec2f(optics.logCore - 0.5 * square, optics.logOutlier - (0.5 / OUTLIER_VARIANCE) * square);
}

// Less the log of the density at its centre that the row has where τ is 1.
fn logScatter(row: u32, spot: Spot) -> f32 {
  let parts = logScatterParts(row, spot);
  return logEither(parts.x, parts.y) - 0.5 * sumOfAxes(log(spot.spreads));
}

fn drawIsOutlier(row: u32, spot: Spot) -> bool {
  let parts = logScatterParts(row, spot);
  return isSecondDrawn(parts.y - parts.x, drawBits());
}

fn varianceGiven(row: u32, isOutlier: bool) -> f32 {
  return rowVariance(row) * select(1.0, OUTLIER_VARIANCE, isOutlier);
}

// The entry of `frameChances` for a row that follows one in the frame `before`, or none.
fn frameEntry(before: i32, frame: i32) -> u32 {
  let ofGap = optics.firstGap + 32u - countLeadingZeros(u32(max(frame - before, 1) - 1));
  return select(ofGap, u32(frame / optics.stretchLength), before == NO_FRAME);
}

// The log factor by which a row changes the weight of a molecule's frames, between its rows in two others. Without
// frames, it multiplies the orders of the molecule's rows by their new number.
fn logBlink(before: i32, frame: i32, after: i32, size: f32) -> f32 {
  if (!HAS_FRAMES) {
    return log(size);
  }
  var logFactor = frameChances[frameEntry(before, frame)];
  if (after != PAST_LAST_ROW) {
    logFactor += frameChances[frameEntry(frame, after)] - frameChances[frameEntry(before, after)];
  }
  return select(logFactor, LOG_ZERO, frame == before || frame == after);
}

fn isKeeperRow(head: u32) -> bool {
  return labels[head] >= 0 && events[max(labels[head], 0)].keeper == head;
}

fn isInWindow(centre: vec4i) -> bool {
  return !HOLDS_MOLECULES || (all(centre >= optics.low) && all(centre <= optics.high));
}

// The intensity of a label, with the discounted weight that the moves use. The background's is that at the head's row.
fn logLabelTerm(label: i32, head: u32, centre: vec4i) -> f32 {
  if (label < 0) {
    return logBackgroundOfSource(head, centre);
  }
  return events[label].logDiscounted + logDensity(densityOf(loadPlace(events[label].centre), events[label].theta), centre);
}

// After the host has loaded the molecules.
@compute @workgroup_size(WORKGROUP_SIZE)
fn showMolecules(invocation: Invocation) {
  let row = numberOf(invocation);
  if (row < sweep.pointCount && memberships[row].head == row) {
    showMolecule(row);
  }
}
