// Bursts, as in src/models/sequences/bursts/followers.ts. A spike's intensity of following depends on no label, so to
// the moves it is one more term of the background. Who follows is drawn after the parents, for the counts alone.

// The spike that one could follow, or NONE, and the two entries of `burstFactors` that give its intensity of doing so.
struct Interval {
  previous: u32,
  factors: array<u32, 2>,
}

@group(0) @binding(40) var<storage, read> intervals: array<Interval>;
// The log burstiness of each neuron, then the log hazard in each bin of lags.
@group(0) @binding(41) var<storage, read> burstFactors: array<f32>;
@group(0) @binding(42) var<storage, read_write> burstFloors: array<f32>;
@group(0) @binding(43) var<storage, read_write> rowLabels: array<i32>;
@group(0) @binding(43) var<storage, read_write> rowLabelFours: array<vec4i>;
@group(0) @binding(44) var<storage, read_write> rowSizes: array<u32>;
@group(0) @binding(44) var<storage, read_write> atomicRowSizes: array<atomic<u32>>;
// After `drawFollowers`: for a follower an earlier spike of its burst, and otherwise NONE.
@group(0) @binding(5) var<storage, read_write> ancestors: array<atomic<u32>>;

fn logBackgroundAt(number: u32, point: vec4i) -> f32 {
  return burstFloors[number];
}

fn standInFor(number: u32) -> u32 {
  return number;
}

fn placeInTree(number: u32, point: vec4i) -> vec4i {
  return point;
}

fn isSource(number: u32) -> bool {
  return atomicLoad(&ancestors[number]) == NONE;
}

fn logFollowing(interval: Interval) -> f32 {
  return burstFactors[interval.factors[0]] + burstFactors[interval.factors[1]];
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn addFollowing(invocation: Invocation) {
  let number = numberOf(invocation);
  if (number >= sweep.pointCount) {
    return;
  }
  var logFloor = logBackgroundOfSource(number, pointAt(number));
  if (intervals[number].previous != NONE) {
    let logOwn = logFollowing(intervals[number]);
    logFloor = max(logFloor, logOwn) + logOnePlus(exp(-min(abs(logFloor - logOwn), 80.0)));
  }
  burstFloors[number] = logFloor;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn drawFollowers(invocation: Invocation) {
  let number = numberOf(invocation);
  if (number >= sweep.pointCount) {
    return;
  }
  let interval = intervals[number];
  var ancestor = NONE;
  if (interval.previous != NONE && labels[number] == BACKGROUND) {
    let logOdds = logFollowing(interval) - logBackgroundOfSource(number, pointAt(number));
    if (isSecondDrawn(logOdds, randomBits(keyOf(EMISSION_STREAM), number))) {
      ancestor = interval.previous;
      atomicAdd(&totals[sweep.firstEmitted + interval.factors[0]], 1u);
      atomicAdd(&totals[sweep.firstEmitted + interval.factors[1]], 1u);
    }
  }
  atomicStore(&ancestors[number], ancestor);
}

// Each run lets a follower see ANCESTOR_STEPS times as far back, or further if others have run first. Enough runs end
// at the burst's first spike in any order of execution.
@compute @workgroup_size(WORKGROUP_SIZE)
fn findFirstSpikes(invocation: Invocation) {
  let number = numberOf(invocation);
  if (number < census.clusters) {
    rowSizes[number] = sizes[number];
  }
  if (number >= sweep.pointCount || isSource(number)) {
    return;
  }
  var ancestor = number;
  for (var i = 0u; i < ANCESTOR_STEPS && !isSource(ancestor); i++) {
    ancestor = atomicLoad(&ancestors[ancestor]);
  }
  atomicStore(&ancestors[number], ancestor);
}

// The last tile is labelled to its end, for the kernels that read whole tiles.
@compute @workgroup_size(WORKGROUP_SIZE)
fn labelRows(invocation: Invocation) {
  let number = numberOf(invocation);
  if (number >= TILE_SIZE * sweep.tileCount) {
    return;
  }
  var label = labels[number];
  if (number < sweep.pointCount && !isSource(number)) {
    label = labels[atomicLoad(&ancestors[number])];
    if (label >= 0) {
      atomicAdd(&atomicRowSizes[label], 1u);
      atomicAdd(&totals[INHERITED_TOTAL], 1u);
    }
  }
  rowLabels[number] = label;
}
