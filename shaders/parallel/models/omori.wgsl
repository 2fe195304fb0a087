// Omori's decay along the last coordinate, times a model of places whose names end in _0.
//
// An onset has no conjugate posterior, so it is held, as held.wgsl describes. It lies half a step before its coordinate,
// which makes a sum over coordinates the midpoint rule. Lags and densities take the window's length as their unit.

const HOLDS = true;
const FEATURES = FEATURES_0 + 1u;

struct Decay {
  // c and p.
  delay: f32,
  exponent: f32,
  step: f32,
  // The coordinates of the earliest onset and of the latest offspring.
  start: i32,
  end: i32,
  // Each pattern's earliest onset, where they differ.
  starts: array<vec4i, START_VECTORS>,
}

@group(0) @binding(30) var<uniform> decay: Decay;

fn startOf(pattern: i32) -> i32 {
  return select(decay.start, decay.starts[pattern / 4 * i32(HAS_STARTS)][pattern % 4], HAS_STARTS);
}

fn lagOf(time: i32, onset: i32) -> f32 {
  return (f32(time - onset) + 0.5) * decay.step;
}

fn logKernel(lag: f32) -> f32 {
  return -decay.exponent * log(1.0 + lag / decay.delay);
}

// (exp(x) - 1) / x.
fn meanGrowth(x: f32) -> f32 {
  return select((exp(x) - 1.0) / x, 1.0 + x * (0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0 + x / 120.0))), abs(x) < 0.15);
}

// The integral of (1 + x)^-p from 0 to `end`.
fn unitMass(end: f32) -> f32 {
  let logEnd = logOnePlus(end);
  return logEnd * meanGrowth((1.0 - decay.exponent) * logEnd);
}

// The kernel's integral up to a lag, and the inverse of that.
fn massOf(lag: f32) -> f32 {
  return decay.delay * unitMass(lag / decay.delay);
}

fn lagWithMass(mass: f32) -> f32 {
  let power = 1.0 - decay.exponent;
  let scaled = power * mass / decay.delay;
  let logEnd = select(logOnePlus(max(scaled, -0.9999999)) / power, mass / decay.delay, abs(scaled) < 1e-7);
  return decay.delay * logEnd * meanGrowth(min(logEnd, 40.0));
}

fn logPeakAt(onset: i32) -> f32 {
  return -log(massOf(lagOf(decay.end, onset)));
}

// The proposal of the lead by which an onset comes before the first member. In the kernel's mass u up to that lead, the
// first member says nothing and the others a density that falls. The proposal's is (1 + fall u)^-2, up to `most`.
struct Leads {
  most: f32,
  fall: f32,
}

// `nearness` is the sum of 1 / (c + time - first) over the other members.
fn leadsOf(first: i32, size: f32, nearness: f32, start: i32) -> Leads {
  let left = lagOf(decay.end, first);
  let steepness = decay.exponent * nearness + size * exp(logKernel(left)) / massOf(left);
  let fall = 1.5 / massOf(clamp(1.0 / max(steepness, 1e-9), 8.0 * decay.step, 2.0));
  return Leads(massOf(lagOf(max(first, start), start)), select(0.0, fall, size > 1.0));
}

fn quantileOf(leads: Leads, share: f32) -> f32 {
  return lagWithMass(share * leads.most / (1.0 + (1.0 - share) * leads.most * leads.fall));
}

fn onsetBefore(first: i32, lead: f32, start: i32) -> i32 {
  return min(first, max(start, first - i32(min(lead / decay.step, f32(FARTHEST)))));
}

// The log factor but for the other members' kernels.
fn logFactorOf(leads: Leads, first: i32, size: f32, onset: i32) -> f32 {
  let thinning = 1.0 + leads.fall * massOf(lagOf(first, onset));
  return size * logPeakAt(onset) + log(leads.most / (1.0 + leads.fall * leads.most) * thinning * thinning);
}

// Sums of logs are kept as whole numbers of this unit, since a float would round each addition to its own size.
const LOG_UNIT = 1.0 / 32768.0;

// Three passes find each cluster's first member, its nearness, and the kernels from its onset.
fn weighHeld(members: Members, coordinates: vec3i) -> Held {
  var held = Held(coordinates, vec3f(0.0));
  let start = startOf(patternOf(members.anchors.y));
  var firsts = vec3i(FARTHEST);
  var sizes = vec3f(0.0);
  for (var walk = members; stepOn(&walk);) {
    firsts = select(firsts, min(firsts, vec3i(pointAt(walk.point)[LAST])), walk.isIn);
    sizes += vec3f(walk.isIn);
  }
  var nearness = vec3f(-1.0 / decay.delay);
  for (var walk = members; stepOn(&walk);) {
    let gaps = vec3f(max(pointAt(walk.point)[LAST] - firsts, vec3i(0))) * decay.step;
    nearness += vec3f(walk.isIn) / (decay.delay + gaps);
  }
  for (var i = 0u; i < 3u; i++) {
    let leads = leadsOf(firsts[i], sizes[i], max(nearness[i], 0.0), start);
    let drawn = onsetBefore(firsts[i], quantileOf(leads, drawUniform()), start);
    let onset = select(coordinates[i], drawn, coordinates[i] == UNDRAWN);
    held.coordinates[i] = onset;
    held.logFactors[i] = logFactorOf(leads, firsts[i], sizes[i], onset) - logKernel(lagOf(firsts[i], onset));
  }
  var logs = vec3i(0);
  for (var walk = members; stepOn(&walk);) {
    let lags = (vec3f(max(pointAt(walk.point)[LAST] - held.coordinates, vec3i(0))) + 0.5) * decay.step;
    logs += vec3i(walk.isIn) * vec3i(round(log(1.0 + lags / decay.delay) / LOG_UNIT));
  }
  held.logFactors -= decay.exponent * LOG_UNIT * vec3f(logs);
  return held;
}

fn weighLone(number: u32, coordinate: i32) -> Held {
  let time = pointAt(number)[LAST];
  let start = startOf(patternOf(number));
  let leads = Leads(massOf(lagOf(time, start)), 0.0);
  let onset = select(coordinate, onsetBefore(time, quantileOf(leads, drawUniform()), start), coordinate == UNDRAWN);
  return Held(vec3i(onset), vec3f(logPeakAt(onset) + log(leads.most)));
}

// As if the others were all as late as the last for their kernels, and all as early as the first for the proposal.
fn logLeastHeld(cluster: Cluster) -> f32 {
  let size = f32(cluster.size);
  let onset = heldBy(cluster);
  let leads = leadsOf(loadPlace(cluster.low)[LAST], size, size / decay.delay, startOf(cluster.pattern));
  let logKernels = (size - 1.0) * logKernel(lagOf(loadPlace(cluster.high)[LAST], onset));
  return size * logPeakAt(onset) + logKernels + log(leads.most / (1.0 + leads.fall * leads.most));
}

// A Gibbs step for every onset, however large its cluster. (c + lag)^-p is the integral of λ^(p - 1) exp(-λ (c + lag)).
// Given a draw of λ for each member, the lead is exponential with their sum as its rate, but for the kernel's mass, which
// a Metropolis test makes good. The first three words of a slot's `sums` gather the rate and the first member.
@compute @workgroup_size(WORKGROUP_SIZE)
fn gatherHeld(invocation: Invocation) {
  let number = numberOf(invocation);
  if (number >= TILE_SIZE * sweep.imputedTileEnd || labels[number] < 0) {
    return;
  }
  let slot = labels[number];
  let time = pointAt(number)[LAST];
  let lag = lagOf(time, min(time, loadPlace(events[slot].centre)[LAST]));
  startStream(HELD_STREAM, number);
  let fixed = toFixed(exp(drawLogGamma(decay.exponent)) / (decay.delay + lag));
  atomicAdd(&atomicSums[slot][1], highPart(fixed, atomicAdd(&atomicSums[slot][0], fixed.x)));
  atomicMax(&atomicSums[slot][2], u32(FARTHEST - time));
  atomicAdd(&atomicSums[slot][3], 1u);
  if (number < sweep.pointCount) {
    atomicMax(&atomicSums[slot][4], number);
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn moveHeld(invocation: Invocation) {
  let slot = numberOf(invocation);
  if (slot >= sweep.clusterCount) {
    return;
  }
  let words = sums[slot];
  sums[slot] = array<u32, SUM_WORDS>();
  let rate = max(fromFixed(vec2u(words[0], words[1])), 1e-6);
  let first = FARTHEST - i32(words[2]);
  var centre = loadPlace(events[slot].centre);
  let onset = min(centre[LAST], first);
  startStream(HELD_STREAM, words[4] | FLAG);
  let start = startOf(patternOf(words[4]));
  let scaled = rate * lagOf(max(first, start), start);
  let share = min(drawUniform() * scaled * meanGrowth(-min(scaled, 1e30)), 0.99999994);
  let proposed = onsetBefore(first, -logOnePlus(-share) / rate, start);
  // The two masses differ by the kernel's integral between them, which keeps their ratio precise.
  let left = lagOf(decay.end, max(onset, proposed));
  let gained = (decay.delay + left) * unitMass(f32(abs(onset - proposed)) * decay.step / (decay.delay + left));
  let logRatio = f32(words[3]) * logOnePlus(gained * exp(logKernel(left)) / massOf(left));
  centre[LAST] = select(onset, proposed, proposed > onset || log(drawUniform()) < -logRatio);
  events[slot].centre = storePlace(centre);
}

// What the decay depends on: for each narrow range of the log of a lag, its points and the sum of their places in it.
@compute @workgroup_size(WORKGROUP_SIZE)
fn countShared(invocation: Invocation) {
  let number = numberOf(invocation);
  if (number >= sweep.pointCount || labels[number] < 0) {
    return;
  }
  let steps = pointAt(number)[LAST] - loadPlace(events[labels[number]].centre)[LAST];
  let place = max(0.0, BINS_AN_OCTAVE * log2(2.0 * f32(steps) + 1.0));
  atomicAdd(&totals[sweep.firstShared + 2u * u32(place)], 1u);
  atomicAdd(&totals[sweep.firstShared + 2u * u32(place) + 1u], u32(round(fract(place) * PARTS_A_BIN)));
}

// In time these serve a growing cluster's guide alone: its first member, and the others' nearness and squared nearness.
struct Stats {
  places: Stats_0,
  first: i32,
  nearness: f32,
  squares: f32,
}

fn statsOf(point: vec4i, origin: vec4i) -> Stats {
  return Stats(statsOf_0(point, origin), point[LAST], 0.0, 0.0);
}

// `two` counts as one point. If it comes first, the others recede as so many equally near ones would.
fn combine(one: Stats, oneSize: f32, two: Stats, twoSize: f32, shift: vec4f) -> Stats {
  let gap = f32(abs(two.first - one.first)) * decay.step;
  let kept = select(1.0, 1.0 / (1.0 + gap * one.squares / max(one.nearness, 1e-9)), two.first < one.first);
  let own = 1.0 / (decay.delay + gap);
  let places = combine_0(one.places, oneSize, two.places, twoSize, shift);
  return Stats(places, min(one.first, two.first), kept * one.nearness + own, kept * kept * one.squares + own * own);
}

fn statsOfSums(sums: array<f32, SUMS>, size: f32, unit: vec4f) -> Stats {
  return Stats(statsOfSums_0(sums, size, unit), 0, 0.0, 0.0);
}

fn logMarginal(stats: Stats, size: f32, origin: vec4i) -> f32 {
  return logMarginal_0(stats.places, size, origin);
}

fn logCorrection(stats: Stats, size: f32, origin: vec4i) -> f32 {
  return logCorrection_0(stats.places, size, origin);
}

// A further point is scored at the median lead. One that comes first also pays for what the others lose.
struct Guide {
  places: Guide_0,
  first: i32,
  lead: f32,
  logPeak: f32,
  reach: f32,
  power: f32,
}

fn guideOf(stats: Stats, size: f32, origin: vec4i) -> Guide {
  let lead = min(quantileOf(leadsOf(stats.first, size, stats.nearness, decay.start), 0.4), 2.0);
  let reach = max(stats.nearness, 1e-9) / max(stats.squares, 1e-9);
  let logPeak = logPeakAt(onsetBefore(stats.first, lead, decay.start));
  return Guide(guideOf_0(stats.places, size, origin), stats.first, lead, logPeak, reach, stats.nearness * reach);
}

fn logGuide(guide: Guide, point: vec4i, origin: vec4i) -> f32 {
  let gap = f32(point[LAST] - guide.first) * decay.step;
  let logLoss = decay.exponent * guide.power * log(1.0 + max(-gap, 0.0) / guide.reach);
  return logGuide_0(guide.places, point, origin) + guide.logPeak + logKernel(abs(gap) + guide.lead) - logLoss;
}

// The places leave the last coordinate of the origin as it is.
fn drawTheta(stats: Stats, size: f32, origin: vec4i) -> Drawn {
  return drawTheta_0(stats.places, size, origin);
}

fn isResolved(stats: Stats, size: f32, drawn: Drawn) -> bool {
  return isResolved_0(stats.places, size, drawn);
}

struct Density {
  places: Density_0,
  onset: i32,
  logPeak: f32,
}

fn densityOf(centre: vec4i, theta: Theta) -> Density {
  return Density(densityOf_0(centre, theta), centre[LAST], logPeakAt(centre[LAST]));
}

fn logDensity(density: Density, point: vec4i) -> f32 {
  let logTime = density.logPeak + logKernel(lagOf(max(point[LAST], density.onset), density.onset));
  return select(LOG_ZERO, logTime + logDensity_0(density.places, point), point[LAST] >= density.onset);
}

// A power law stays above any useful level, so an event reaches to the window's end.
fn reachOf(drawn: Drawn, logLevel: f32) -> Box {
  var box = reachOf_0(drawn, logLevel - logPeakAt(drawn.centre[LAST]));
  box.high[LAST] = decay.end;
  return box;
}

fn describe(centre: vec4i, theta: Theta, reference: vec4i) -> array<f32, FEATURES> {
  let places = describe_0(centre, theta, reference);
  var features = array<f32, FEATURES>();
  for (var i = 0u; i < FEATURES_0; i++) {
    features[i] = places[i];
  }
  features[FEATURES_0] = f32(centre[LAST] - reference[LAST]) - 0.5;
  return features;
}
