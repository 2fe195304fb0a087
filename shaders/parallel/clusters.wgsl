// Making, joining and weighing clusters.

// A cluster's keeper is its point with the largest of these, so each member is as likely as any other.
fn keeperBits(point: u32, when: u32) -> u32 {
  return randomBits(select(sweep.keeperKeys.xy, sweep.keeperKeys.zw, when == 1u), point);
}

fn unmixBits(value: u32) -> u32 {
  var x = (value ^ (value >> 16u)) * 0x43021123u;
  x = (x ^ (x >> 15u) ^ (x >> 30u)) * 0x1d69e2a5u;
  return x ^ (x >> 16u);
}

// The point that has these `keeperBits`.
fn keeperOf(bits: u32, when: u32) -> u32 {
  let key = select(sweep.keeperKeys.xy, sweep.keeperKeys.zw, when == 1u);
  return unmixBits(unmixBits(bits) - key.y) ^ key.x;
}

fn clusterOf(number: u32, point: vec4i) -> Cluster {
  let place = storePlace(placeInTree(number, point));
  return Cluster(1u, 1u, keeperBits(number, 0u), NONE, NO_IDENTITY, patternOf(number), place, place, storePlace(point), statsOf(point, point));
}

// Adds a point to the statistics alone, as a proposal does.
fn addPoint(cluster: ptr<function, Cluster>, point: vec4i) {
  let own = statsOf(point, loadPlace((*cluster).origin));
  (*cluster).stats = combine((*cluster).stats, f32((*cluster).size), own, 1.0, vec4f(0.0));
  (*cluster).size++;
}

// Completes `addPoint` for an observed point, once the proposal is accepted.
fn admitPoint(cluster: ptr<function, Cluster>, number: u32, point: vec4i) {
  (*cluster).seen++;
  (*cluster).keeperBits = max((*cluster).keeperBits, keeperBits(number, 0u));
  (*cluster).low = storePlace(min(loadPlace((*cluster).low), placeInTree(number, point)));
  (*cluster).high = storePlace(max(loadPlace((*cluster).high), placeInTree(number, point)));
}

// All but the list of imputed points.
fn merged(one: Cluster, two: Cluster) -> Cluster {
  var whole = one;
  let shift = offsetOf(loadPlace(two.origin), loadPlace(one.origin));
  whole.stats = combine(one.stats, f32(one.size), two.stats, f32(two.size), shift);
  whole.size += two.size;
  whole.seen += two.seen;
  whole.keeperBits = max(one.keeperBits, two.keeperBits);
  whole.identity = select(one.identity, two.identity, two.size > one.size);
  whole.low = storePlace(min(loadPlace(one.low), loadPlace(two.low)));
  whole.high = storePlace(max(loadPlace(one.high), loadPlace(two.high)));
  return whole;
}

// The cluster's factor in the collapsed posterior, before `logCorrectionOf`.
fn logPosterior(cluster: Cluster) -> f32 {
  let size = f32(cluster.size);
  let own = enter(cluster.pattern);
  let logPrior = own.logNew + logRising(1.0 + sweep.weightShape, size - 1.0, 1.0 + own.weightRate);
  return logPrior + logMarginal(cluster.stats, size, loadPlace(cluster.origin));
}

fn logCorrectionOf(cluster: Cluster) -> f32 {
  _ = enter(cluster.pattern);
  return logCorrection(cluster.stats, f32(cluster.size), loadPlace(cluster.origin));
}

// What a growing cluster offers the next point. It guides proposals only, so it may be approximate.
struct Offer {
  logWeight: f32,
  origin: vec4i,
  guide: Guide,
}

fn offerOf(cluster: Cluster) -> Offer {
  let size = f32(cluster.size);
  let origin = loadPlace(cluster.origin);
  let own = enter(cluster.pattern);
  return Offer(log((size + sweep.weightShape) / (1.0 + own.weightRate)), origin, guideOf(cluster.stats, size, origin));
}

fn logOffered(offer: Offer, point: vec4i) -> f32 {
  return offer.logWeight + logGuide(offer.guide, point, offer.origin);
}

// The host leaves room for every birth. Should that fail, the fault ends the use of the device.
fn openSlot() -> u32 {
  let slot = atomicAdd(&work.slotCount, 1u);
  if (slot >= sweep.slotCapacity) {
    atomicOr(&work.faults, POOL_FULL);
  }
  return min(slot, sweep.slotCapacity - 1u);
}

// For the models that hold an event's last coordinate: see held.wgsl.
const LAST = WIDTH - 1u;
const UNDRAWN = -2147483647;

struct Held {
  coordinates: vec3i,
  logFactors: vec3f,
}

fn heldBy(cluster: Cluster) -> i32 {
  return loadPlace(cluster.origin)[LAST];
}

fn holding(cluster: Cluster, coordinate: i32) -> Cluster {
  var origin = loadPlace(cluster.origin);
  origin[LAST] = select(origin[LAST], coordinate, HOLDS);
  var changed = cluster;
  changed.origin = storePlace(origin);
  return changed;
}

// For the models whose events last: see lasting.wgsl.
struct Lasting {
  events: array<Drawn, 3>,
  logFactors: vec3f,
}
