// Draws each point's parent among the background, the events listed for its tile, and a new cluster.
//
// An invocation takes four points, so that each event that it loads serves four likelihoods. Each term replaces the
// choice so far with its share of the sum so far, which draws in proportion to the terms in one pass over them.
// The host defines TILE_SIZE, WORKGROUP_SIZE, BACKGROUND and NEW_CLUSTER.

struct Batch {
  key: vec2u,
  // The chunk's first point among all points, and its number of points.
  firstPoint: u32,
  pointCount: u32,
  tileCount: u32,
  // A list too long for one invocation is taken in several rounds, counted from 0.
  round: u32,
  allowsNew: u32,
  // If 0, every point has the two values below in place of its own floor.
  hasFloors: u32,
  logBackground: f32,
  logNew: f32,
  // Where the sums of log intensities start in `draws`.
  firstSum: u32,
}

struct Floor {
  // The background's, to which each round but the last adds its events.
  logIntensity: f32,
  logNew: f32,
}

@group(0) @binding(0) var<uniform> batch: Batch;
// For each tile, twice its number in the chunk, plus one if another round follows. Then where each tile's list starts
// and the last one ends. Then the lists: each event, and a bit for each point of the tile that is of its pattern.
@group(0) @binding(1) var<storage, read> lists: array<u32>;
@group(0) @binding(2) var<storage, read_write> floors: array<Floor>;
// Four parents for each invocation, then the bits of each invocation's sum of log intensities.
@group(0) @binding(3) var<storage, read_write> draws: array<i32>;

const INVOCATIONS_PER_TILE = TILE_SIZE / 4u;
const GOLDEN_STEP = 0x9e3779b9u;
// As on the CPU, a point that nothing explains counts as 1e-15 of its floor, which keeps the sum finite.
const LOG_UNEXPLAINED = -34.538776;

// Four running sums, each exp(logUnit) * total, with the option drawn from each so far.
struct Choice {
  logUnit: vec4f,
  total: vec4f,
  parent: vec4i,
}

fn offer(choice: Choice, option: i32, logTerm: vec4f, counter: vec4u) -> Choice {
  let isLarger = logTerm > choice.logUnit;
  let ratio = exp(max(-abs(logTerm - choice.logUnit), vec4f(-80.0)));
  let before = select(choice.total, choice.total * ratio, isLarger);
  let term = select(ratio, vec4f(1.0), isLarger);
  let total = before + term;
  let bits = vec4u(mixBits(counter.x), mixBits(counter.y), mixBits(counter.z), mixBits(counter.w));
  let uniforms = vec4f(uniformOf(bits.x), uniformOf(bits.y), uniformOf(bits.z), uniformOf(bits.w));
  // The draw decides the rarer outcome, whose probability f32 holds well however small it is.
  let isTaken = (uniforms * total < min(term, before)) == (term < before);
  return Choice(max(logTerm, choice.logUnit), total, select(choice.parent, vec4i(option), isTaken));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) member: u32,
) {
  let invocation = workgroupIndex(group, groups) * WORKGROUP_SIZE + member;
  let job = invocation / INVOCATIONS_PER_TILE;
  if (job >= batch.tileCount) {
    return;
  }
  let entry = lists[job];
  let first = (entry >> 1u) * TILE_SIZE + 4u * (invocation % INVOCATIONS_PER_TILE);
  let own = first + vec4u(0u, 1u, 2u, 3u);
  let at = min(own, vec4u(batch.pointCount - 1u));

  var choice = Choice(vec4f(batch.logBackground), vec4f(1.0), vec4i(BACKGROUND));
  var logNew = vec4f(batch.logNew);
  if (batch.hasFloors != 0u || batch.round > 0u) {
    for (var i = 0u; i < 4u; i++) {
      choice.logUnit[i] = floors[own[i]].logIntensity;
      logNew[i] = floors[own[i]].logNew;
      choice.parent[i] = select(BACKGROUND, draws[own[i]], batch.round > 0u);
    }
  }

  let key = vec2u(batch.key.x, batch.key.y + batch.round * GOLDEN_STEP);
  let id = batch.firstPoint + own;
  var counter = vec4u(randomBits(key, id.x), randomBits(key, id.y), randomBits(key, id.z), randomBits(key, id.w));
  let a = points[at.x];
  let b = points[at.y];
  let c = points[at.z];
  let d = points[at.w];
  let end = lists[batch.tileCount + job + 1u];
  for (var place = lists[batch.tileCount + job]; place < end; place += 2u) {
    let slot = lists[place];
    let event = events[slot];
    let likelihoods =
      vec4f(logLikelihood(event, a), logLikelihood(event, b), logLikelihood(event, c), logLikelihood(event, d));
    let isOwn = ((vec4u(lists[place + 1u]) >> (own % TILE_SIZE)) & vec4u(1u)) == vec4u(1u);
    choice = offer(choice, i32(slot), select(vec4f(2.0 * LOG_ZERO), event.logWeight + likelihoods, isOwn), counter);
    counter += GOLDEN_STEP;
  }

  let logIntensity = choice.logUnit + log(choice.total);
  var parent = choice.parent;
  if ((entry & 1u) != 0u) {
    for (var i = 0u; i < 4u; i++) {
      floors[own[i]] = Floor(logIntensity[i], logNew[i]);
    }
  } else {
    if (batch.allowsNew != 0u) {
      parent = offer(choice, NEW_CLUSTER, logNew, counter).parent;
    }
    let isUnexplained = logIntensity < vec4f(0.5 * LOG_ZERO);
    parent = select(parent, vec4i(NEW_CLUSTER), isUnexplained);
    let counted = select(vec4f(0.0), select(logIntensity, logNew + LOG_UNEXPLAINED, isUnexplained), own == at);
    draws[batch.firstSum + first / 4u] = bitcast<i32>(counted.x + counted.y + counted.z + counted.w);
  }
  draws[own.x] = parent.x;
  draws[own.y] = parent.y;
  draws[own.z] = parent.z;
  draws[own.w] = parent.w;
}
