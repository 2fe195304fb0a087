// Spike sequences, with TYPES types and WARPS warps. A point is a time and a neuron. Lags, offsets and widths are in
// `model.unit` steps, densities are per that length, and each type's offsets are measured from its centre.
//
// Under a type and a warp ω, a spike at t on a neuron with offset b and precision p votes for the event's time: it is
// t - ω b, with precision p / ω². A cluster keeps the weighted mean and scatter of those votes for every such pair.

const PAIRS = TYPES * WARPS;
const SUMS = 2u * (TYPES + PAIRS);
const FEATURES = 3u + TYPES;
// A replicate has a factor on each type's probability.
const OWN_FACTORS = TYPES;
const HALF_LOG_TWO_PI = 0.91893853;
// Sums are held times this, which keeps the small precisions of wide responses.
const SUM_GAIN = 16.0;

struct Model {
  // For each type: its log probability; how far its centre lies after the time that results give; how far from its
  // centre it reaches; and its length.
  types: array<vec4f, TYPES>,
  // For each warp: ω, 1 / ω, log |ω| and its log probability.
  warps: array<vec4f, WARPS>,
  unit: f32,
  neuronCount: u32,
}

// For each neuron: under each type its offset, precision and log peak; then its log probability in a sequence of
// unknown type, and in the background.
@group(0) @binding(30) var<storage, read> table: array<vec4f>;

struct Stats {
  logPeaks: array<f32, TYPES>,
  precisions: array<f32, TYPES>,
  means: array<f32, PAIRS>,
  scatters: array<f32, PAIRS>,
}

struct Theta {
  kind: u32,
  warp: u32,
}

fn responseOf(point: vec4i, kind: u32) -> vec4f {
  return table[u32(point.y) * (TYPES + 1u) + kind];
}

fn lagOf(point: vec4i, origin: vec4i) -> f32 {
  return f32(point.x - origin.x) / model.unit;
}

fn logSingle(point: vec4i) -> f32 {
  return responseOf(point, TYPES).x;
}

// What the replicate in hand adds to `logSingle`.
fn logSingleShift(point: vec4i) -> f32 {
  if (LOCALS == 0u || TYPES == 1u) {
    return 0.0;
  }
  return logMarginal(statsOf(point, point), 1.0, point) - logSingle(point);
}

fn logBackgroundMark(point: vec4i) -> f32 {
  return responseOf(point, TYPES).y;
}

fn statsOf(point: vec4i, origin: vec4i) -> Stats {
  var stats = Stats();
  for (var kind = 0u; kind < TYPES; kind++) {
    let response = responseOf(point, kind);
    stats.logPeaks[kind] = response.z;
    stats.precisions[kind] = response.y;
    for (var warp = 0u; warp < WARPS; warp++) {
      stats.means[kind * WARPS + warp] = lagOf(point, origin) - model.warps[warp].x * response.x;
    }
  }
  return stats;
}

// The origin of `two` lies at `shift` from that of `one`.
fn combine(one: Stats, oneSize: f32, two: Stats, twoSize: f32, shift: vec4f) -> Stats {
  var stats = Stats();
  for (var kind = 0u; kind < TYPES; kind++) {
    stats.logPeaks[kind] = one.logPeaks[kind] + two.logPeaks[kind];
    stats.precisions[kind] = one.precisions[kind] + two.precisions[kind];
    let shares = vec2f(one.precisions[kind], two.precisions[kind]) / stats.precisions[kind];
    for (var warp = 0u; warp < WARPS; warp++) {
      let pair = kind * WARPS + warp;
      let means = vec2f(one.means[pair], two.means[pair] + shift.x / model.unit);
      let gap = means.y - means.x;
      stats.means[pair] = dot(shares, means);
      stats.scatters[pair] = one.scatters[pair] + two.scatters[pair] + one.precisions[kind] * shares.y * gap * gap;
    }
  }
  return stats;
}

fn termsOf(point: vec4i, origin: vec4i, unit: vec4f) -> array<f32, SUMS> {
  let stats = statsOf(point, origin);
  var terms = array<f32, SUMS>();
  for (var kind = 0u; kind < TYPES; kind++) {
    terms[kind] = stats.logPeaks[kind];
    terms[TYPES + kind] = SUM_GAIN * stats.precisions[kind];
    for (var warp = 0u; warp < WARPS; warp++) {
      let pair = kind * WARPS + warp;
      terms[2u * TYPES + pair] = terms[TYPES + kind] * stats.means[pair];
      terms[2u * TYPES + PAIRS + pair] = terms[2u * TYPES + pair] * stats.means[pair];
    }
  }
  return terms;
}

fn statsOfSums(sums: array<f32, SUMS>, size: f32, unit: vec4f) -> Stats {
  var stats = Stats();
  for (var kind = 0u; kind < TYPES; kind++) {
    let total = max(sums[TYPES + kind], 1.0 / FIXED_ONE);
    stats.logPeaks[kind] = sums[kind];
    stats.precisions[kind] = total / SUM_GAIN;
    for (var warp = 0u; warp < WARPS; warp++) {
      let pair = kind * WARPS + warp;
      let first = sums[2u * TYPES + pair];
      stats.means[pair] = first / total;
      stats.scatters[pair] = max(0.0, sums[2u * TYPES + PAIRS + pair] - first * stats.means[pair]) / SUM_GAIN;
    }
  }
  return stats;
}

// The posterior of a cluster's type and warp, with its time integrated out.
struct Guide {
  stats: Stats,
  shares: array<f32, PAIRS>,
  logMarginal: f32,
}

fn guideOf(stats: Stats, size: f32, origin: vec4i) -> Guide {
  var guide = Guide();
  guide.stats = stats;
  var largest = LOG_ZERO;
  for (var kind = 0u; kind < TYPES; kind++) {
    let base = model.types[kind].x + logOwnFactor(kind) + stats.logPeaks[kind] + HALF_LOG_TWO_PI - 0.5 * log(stats.precisions[kind]);
    for (var warp = 0u; warp < WARPS; warp++) {
      let pair = kind * WARPS + warp;
      let own = model.warps[warp];
      guide.shares[pair] = base + own.w - (size - 1.0) * own.z - 0.5 * stats.scatters[pair] * own.y * own.y;
      largest = max(largest, guide.shares[pair]);
    }
  }
  var total = 0.0;
  for (var pair = 0u; pair < PAIRS; pair++) {
    guide.shares[pair] = exp(max(guide.shares[pair] - largest, -80.0));
    total += guide.shares[pair];
  }
  for (var pair = 0u; pair < PAIRS; pair++) {
    guide.shares[pair] /= total;
  }
  guide.logMarginal = largest + log(total);
  return guide;
}

fn logMarginal(stats: Stats, size: f32, origin: vec4i) -> f32 {
  return guideOf(stats, size, origin).logMarginal;
}

fn logCorrection(stats: Stats, size: f32, origin: vec4i) -> f32 {
  return 0.0;
}

fn logGuide(guide: Guide, point: vec4i, origin: vec4i) -> f32 {
  var density = 1e-35;
  for (var kind = 0u; kind < TYPES; kind++) {
    let response = responseOf(point, kind);
    let shrink = guide.stats.precisions[kind] / (guide.stats.precisions[kind] + response.y);
    for (var warp = 0u; warp < WARPS; warp++) {
      let pair = kind * WARPS + warp;
      let own = model.warps[warp];
      let gap = (lagOf(point, origin) - guide.stats.means[pair]) * own.y - response.x;
      let logHeight = response.z - own.z - 0.5 * response.y * shrink * gap * gap;
      density += guide.shares[pair] * sqrt(shrink) * exp(max(logHeight, -80.0));
    }
  }
  return log(density);
}

fn drawTheta(stats: Stats, size: f32, origin: vec4i) -> Drawn {
  let guide = guideOf(stats, size, origin);
  let noise = drawNormals().x;
  var theta = Theta();
  var lag = 0.0;
  var total = 0.0;
  for (var kind = 0u; kind < TYPES; kind++) {
    for (var warp = 0u; warp < WARPS; warp++) {
      let pair = kind * WARPS + warp;
      let share = guide.shares[pair];
      if ((drawUniform() * (total + share) < min(share, total)) == (share < total)) {
        theta = Theta(kind, warp);
        lag = stats.means[pair] + model.warps[warp].x * noise * inverseSqrt(stats.precisions[kind]);
      }
      total += share;
    }
  }
  return Drawn(displaced(origin, vec4f(lag * model.unit)), theta);
}

// Votes are summed about the event's own time, so little cancels.
fn isResolved(stats: Stats, size: f32, drawn: Drawn) -> bool {
  return true;
}

struct Density {
  centre: vec4i,
  kind: u32,
  warp: vec4f,
}

fn densityOf(centre: vec4i, theta: Theta) -> Density {
  return Density(centre, theta.kind, model.warps[theta.warp]);
}

fn logDensity(density: Density, point: vec4i) -> f32 {
  let response = responseOf(point, density.kind);
  let gap = lagOf(point, density.centre) * density.warp.y - response.x;
  return response.z - density.warp.z - 0.5 * response.y * gap * gap;
}

// A vague response can reach hundreds of sequences away. So the reach is cut, at random and now and then very far out.
fn reachOf(drawn: Drawn, logLevel: f32) -> Box {
  let kind = model.types[drawn.theta.kind];
  let lag = min(kind.z, 2.0 * kind.w * inverseSqrt(drawUniform()));
  let reach = vec4f(lag * model.unit * abs(model.warps[drawn.theta.warp].x));
  return Box(displaced(drawn.centre, -reach), displaced(drawn.centre, reach));
}

fn describe(centre: vec4i, theta: Theta, reference: vec4i) -> array<f32, FEATURES> {
  let warp = model.warps[theta.warp];
  var features = array<f32, FEATURES>();
  features[0] = f32(centre.x - reference.x) - warp.x * model.types[theta.kind].y * model.unit;
  features[1] = warp.z;
  features[2] = sign(warp.x);
  for (var kind = 0u; kind < TYPES; kind++) {
    features[3u + kind] = f32(kind == theta.kind);
  }
  return features;
}

// What the templates depend on: for each type and neuron the spikes and their lags, then the background's spikes of
// each neuron, then the events of each type.
@compute @workgroup_size(WORKGROUP_SIZE)
fn countShared(invocation: Invocation) {
  let number = numberOf(invocation);
  if (number >= sweep.pointCount || !isSource(number)) {
    return;
  }
  let point = pointAt(number);
  let firstBackground = sweep.firstShared + 6u * TYPES * model.neuronCount;
  if (labels[number] == BACKGROUND) {
    atomicAdd(&totals[firstBackground + u32(point.y)], 1u);
    return;
  }
  let event = events[labels[number]];
  let cell = sweep.firstShared + 6u * (event.theta.kind * model.neuronCount + u32(point.y));
  let lag = clamp(lagOf(point, loadPlace(event.centre)) * model.warps[event.theta.warp].y, -1e5, 1e5);
  atomicAdd(&totals[cell], 1u);
  addToTotal(cell + 2u, lag);
  addToTotal(cell + 4u, lag * lag);
  if (number == event.keeper) {
    atomicAdd(&totals[firstBackground + model.neuronCount + event.theta.kind], 1u);
  }
}
