// What the two cluster moves share. Each round takes three dispatches: numbered proposals stake claims, those that
// hold their claims and are not hopeless become jobs, and the jobs run, each on points that no other touches.

const PROPOSAL_BITS = 22u;
const FLAG = 0x80000000u;
const BUCKETS = 16u;

// The highest priority staked on each cluster or cell. Whoever holds a claim sets it back to 0.
@group(0) @binding(16) var<storage, read_write> claims: array<atomic<u32>>;

fn priorityOf(proposal: u32) -> u32 {
  return ((randomBits(keyOf(ofThisRound(PRIORITY_STREAM)), proposal) << PROPOSAL_BITS) | FLAG) | proposal;
}

// May lie past the last point.
fn drawAnchor(proposal: u32) -> u32 {
  let stride = sweep.rounds[stage.index].stride;
  startStream(ofThisRound(ANCHOR_STREAM), proposal);
  return proposal * stride + min(stride - 1u, u32(drawUniform() * f32(stride)));
}

fn holds(claim: u32, proposal: u32) -> bool {
  let isHeld = atomicLoad(&claims[claim]) == priorityOf(proposal);
  if (isHeld) {
    atomicStore(&claims[claim], 0u);
  }
  return isHeld;
}

// The log of the uniform that a proposal's acceptance ratio is compared with.
fn logThresholdOf(proposal: u32) -> f32 {
  return log(uniformOf(randomBits(keyOf(ofThisRound(THRESHOLD_STREAM)), proposal)));
}

fn addJob(proposal: u32) {
  let job = atomicAdd(&work.jobCounts[stage.index], 1u);
  work.items[sweep.rounds[stage.index].proposals + job].x = proposal;
  if (job % WORKGROUP_SIZE == 0u) {
    launch(stage.index, job + 1u);
  }
}

// The proposal that an invocation is to run, or NONE.
fn jobOf(invocation: Invocation) -> u32 {
  let job = numberOf(invocation);
  if (job >= atomicLoad(&work.jobCounts[stage.index])) {
    return NONE;
  }
  return work.items[sweep.rounds[stage.index].proposals + job].x;
}

fn abandonJob() {
  atomicAdd(&work.abandonedCounts[stage.index], 1u);
}

// A job's points, in buckets that are lists through `links`.
var<private> bucketHeads: array<u32, BUCKETS>;
var<private> filledBuckets: u32;

fn enlist(point: u32, bucket: u32, isFlagged: bool) {
  links[point] = select(NONE, bucketHeads[bucket], (filledBuckets & (1u << bucket)) != 0u) | select(0u, FLAG, isFlagged);
  bucketHeads[bucket] = point;
  filledBuckets |= 1u << bucket;
}

struct Cursor {
  // NONE at the end.
  point: u32,
  bucketsLeft: u32,
}

// Moves on, given the link of the cursor's point.
fn advanced(cursor: Cursor, link: u32) -> Cursor {
  let next = link & ~FLAG;
  let left = cursor.bucketsLeft;
  let head = bucketHeads[min(firstTrailingBit(left), BUCKETS - 1u)];
  let turns = next == NONE && left != 0u;
  return Cursor(select(next, head, turns), select(left, left & (left - 1u), turns));
}

fn firstListed() -> Cursor {
  return advanced(Cursor(NONE, filledBuckets), NONE);
}

// The points of a job: two anchors, then the listed points, then two lists of imputed ones.
struct Members {
  anchors: vec2u,
  cursor: Cursor,
  imputed: vec2u,
  // Whether an imputed point's half is told by its list, and not by its flag.
  isByList: bool,
  // The point in hand, and whether it is in the first half, in the second, and in their union.
  point: u32,
  isIn: vec3<bool>,
}

fn membersOf(anchors: vec2u, imputed: vec2u, isByList: bool) -> Members {
  return Members(anchors, firstListed(), imputed, isByList, NONE, vec3(false));
}

// Takes the next point in hand, if there is one.
fn stepOn(members: ptr<function, Members>) -> bool {
  var next = *members;
  var isSecond = false;
  if (next.anchors.y != NONE) {
    isSecond = next.anchors.x == NONE;
    next.point = select(next.anchors.x, next.anchors.y, isSecond);
    next.anchors = vec2u(NONE, select(next.anchors.y, NONE, isSecond));
  } else if (next.cursor.point != NONE) {
    next.point = next.cursor.point;
    isSecond = links[next.point] >= FLAG;
    next.cursor = advanced(next.cursor, links[next.point]);
  } else if (IMPUTES && any(next.imputed != vec2u(NONE))) {
    let isLater = next.imputed.x == NONE;
    next.point = select(next.imputed.x, next.imputed.y, isLater);
    isSecond = select(links[next.point] >= FLAG, isLater, next.isByList);
    next.imputed = select(next.imputed, vec2u(links[next.point] & ~FLAG), vec2(!isLater, isLater));
  } else {
    return false;
  }
  next.isIn = vec3(!isSecond, isSecond, true);
  *members = next;
  return true;
}
