// Student clusters, whose events last as ../../lasting.wgsl describes, and the steps that move those events.

const LASTS = true;
// Σ u, the Gaussian model's sums with the weights u, and the rungs.
const FIRST_RUNG = 1u + SUMS_1;
const SUMS = FIRST_RUNG + RUNGS;

// The moments are on the cluster's own axes. From the sums they are those of the points' true offsets with the weights u,
// given which an event is conjugate. In a cluster that a move is growing they serve its guide.
struct Stats {
  moments: Stats_1,
  weight: f32,
  // How much likelier the points are on each rung.
  logRatios: array<f32, RUNGS>,
  // A lone point's error variances, and then those of the guide's mean.
  doubts: vec4f,
  centre: vec4i,
  // Where a Metropolis step would take the centre.
  trial: vec4i,
  theta: Theta,
}

fn statsOf(point: vec4i, origin: vec4i) -> Stats {
  var stats = Stats();
  stats.moments = packStats(offsetFrom(spotAt(origin), point), mat4x4f());
  stats.doubts = ownErrors();
  return stats;
}

// Draws the u and the true offset of the point in hand.
fn termsOf(point: vec4i, origin: vec4i, unit: vec4f) -> array<f32, SUMS> {
  let theta = events[labelFours[pointInHand / 4u][pointInHand % 4u]].theta;
  let density = densityOf(origin, theta);
  let offset = offsetFrom(density.centre, point);
  let errors = ownErrors();
  let rows = whiteningWith(density, errors);
  startStream(LATENT_STREAM + stage.index, pointInHand);
  let weight = drawWeight(squareUnder(rows, offset), DIMENSIONS);
  var truth = offset;
  if (HAS_ERRORS) {
    // A draw from the prior, corrected by Σ (Σ + E)⁻¹ times what its measurement misses by, is one from the posterior.
    truth = applied(inverseOf(whiteningOf(theta)), drawOwnNormals()) * inverseSqrt(weight);
    let missed = offset - truth - sqrt(errors) * drawOwnNormals() * inverseSqrt(weight);
    truth += applied(density.shape, rows * applied(rows, missed));
  }
  truth /= onOwnAxes(unit);
  let moments = packStats(weight * truth, outer(sqrt(weight) * truth));
  var terms = array<f32, SUMS>();
  terms[0] = weight;
  for (var d = 0u; d < WIDTH; d++) {
    terms[1u + d] = moments.mean[d];
  }
  for (var i = 0u; i < TRIANGLE; i++) {
    terms[1u + WIDTH + i] = moments.scatter[i];
  }
  if (stage.index == 1u && tails.hasRungs == 1u) {
    let logBefore = logDensityAt(density, offset, errors, tails.tail);
    for (var k = 0u; k < RUNGS; k++) {
      let shrink = tails.rungs[k].shrink;
      let logAfter = logDensityAt(density, offset * shrink, errors * shrink * shrink, tails.rungs[k].tail);
      terms[FIRST_RUNG + k] = logAfter + dot(own(log(filled(shrink))), vec4f(1.0)) - logBefore;
    }
  }
  return terms;
}

fn statsOfSums(sums: array<f32, SUMS>, size: f32, unit: vec4f) -> Stats {
  var stats = Stats();
  var moments = array<f32, SUMS_1>();
  for (var i = 0u; i < SUMS_1; i++) {
    moments[i] = sums[1u + i];
  }
  for (var k = 0u; k < RUNGS; k++) {
    stats.logRatios[k] = sums[FIRST_RUNG + k];
  }
  stats.weight = max(sums[0], 1.0 / FIXED_ONE);
  stats.moments = statsOfSums_1(moments, stats.weight, onOwnAxes(unit));
  return stats;
}

// `weighLasting` gives the whole of a cluster's factor.
fn logMarginal(stats: Stats, size: f32, origin: vec4i) -> f32 {
  return 0.0;
}

fn logCorrection(stats: Stats, size: f32, origin: vec4i) -> f32 {
  return 0.0;
}

// Draws Σ given the scatter of so many points about their mean, or of one fewer about the centre.
fn drawShape(scatter: mat4x4f, size: f32) -> Theta {
  let shrink = exp(-logOwnFactor(0u));
  return packTheta(0.0, whiteningOf(drawCovariance(scatter * (shrink * shrink), size)) * shrink);
}

// A lone point's event is summed out, and drawn here: Σ and an offspring's offset from the prior, and the centre that far back.
fn drawTheta(stats: Stats, size: f32, origin: vec4i) -> Drawn {
  if (size > 1.0) {
    return Drawn(select(origin, stats.centre, IS_STORED), stats.theta);
  }
  var drawn = Drawn(origin, Theta());
  var truth = vec4f();
  var measured = vec4f();
  for (var attempt = 0u; attempt < 200u; attempt++) {
    drawn.theta = drawShape(mat4x4f(), 1.0);
    truth = applied(inverseOf(whiteningOf(drawn.theta)), drawOwnNormals());
    measured = (truth + sqrt(stats.doubts) * drawOwnNormals()) * inverseSqrt(drawWeight(0.0, 0u));
    let centre = movedFrom(spotAt(origin), -measured);
    if (centre.isThere) {
      drawn.centre = centre.place;
      break;
    }
  }
  if (IS_GLOBE) {
    // East and north have turned on the way to the centre, so the true offset turns too, and Σ is drawn given it.
    let before = normalize(measured.xy / model.radius + 1e-18);
    let after = normalize(offsetFrom(spotAt(drawn.centre), origin).xy / model.radius + 1e-18);
    let turned = dot(truth.xy, before) * after + dot(truth.xy, vec2f(-before.y, before.x)) * vec2f(-after.y, after.x);
    drawn.theta = drawShape(outer(vec4f(turned, truth.zw)), 2.0);
  }
  return drawn;
}

fn lastingOf(cluster: Cluster) -> Drawn {
  return Drawn(cluster.stats.centre, cluster.stats.theta);
}

fn withLasting(given: Cluster, drawn: Drawn) -> Cluster {
  var cluster = given;
  cluster.stats.centre = drawn.centre;
  cluster.stats.theta = drawn.theta;
  return cluster;
}

// Gibbs steps given the points' u and true offsets: for Σ, and in flat space for the centre too. Where errors are wider than
// the cluster those hold the centre in place, so it also gets a Metropolis step without them. That is symmetric in the
// chart at the keeper, which keeps areas.
fn renewed(given: Cluster, event: Event) -> Cluster {
  var cluster = given;
  if (cluster.size < 2u) {
    return cluster;
  }
  let keeper = keeperOf(cluster.keeperBits, 0u);
  let size = f32(cluster.size);
  let weight = cluster.stats.weight;
  let mean = meanOf(cluster.stats.moments);
  let scatter = scatterOf(cluster.stats.moments) + outer(mean) * select(0.0, weight, IS_GLOBE);
  startStream(RENEWAL_STREAM, keeper);
  _ = enter(cluster.pattern);
  var drawn = Drawn(loadPlace(event.centre), drawShape(scatter, size + f32(IS_GLOBE)));
  let factor = inverseOf(whiteningOf(drawn.theta));
  if (!IS_GLOBE) {
    drawn.centre = displaced(drawn.centre, mean + applied(factor, drawOwnNormals()) * inverseSqrt(weight));
  }
  let step = (applied(factor, drawOwnNormals()) + sqrt(tails.typical) * drawOwnNormals()) * 2.4 * inverseSqrt(f32(DIMENSIONS) * size);
  let home = spotAt(pointAt(keeper));
  let trial = movedFrom(home, offsetFrom(home, drawn.centre) + step);
  cluster.stats.trial = select(drawn.centre, trial.place, trial.isThere);
  return withLasting(cluster, drawn);
}

// The first two words of a slot's `sums` gather the log ratio of that step.
@compute @workgroup_size(WORKGROUP_SIZE)
fn weighSteps(invocation: Invocation) {
  let number = numberOf(invocation);
  if (number >= TILE_SIZE * sweep.imputedTileEnd || labels[number] < 0 || clusters[labels[number]].size < 2u) {
    return;
  }
  let slot = labels[number];
  let cluster = clusters[slot];
  let point = pointAt(number);
  let logBefore = logDensity(densityOf(cluster.stats.centre, cluster.stats.theta), point);
  let fixed = toFixed(logDensity(densityOf(cluster.stats.trial, cluster.stats.theta), point) - logBefore);
  atomicAdd(&atomicSums[slot][1], highPart(fixed, atomicAdd(&atomicSums[slot][0], fixed.x)));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn takeSteps(invocation: Invocation) {
  let slot = numberOf(invocation);
  if (slot >= sweep.clusterCount) {
    return;
  }
  let logRatio = fromFixed(vec2u(sums[slot][0], sums[slot][1]));
  sums[slot][0] = 0u;
  sums[slot][1] = 0u;
  let cluster = clusters[slot];
  startStream(RENEWAL_STREAM, keeperOf(cluster.keeperBits, 0u) | FLAG);
  if (log(drawUniform()) < logRatio) {
    clusters[slot] = withLasting(cluster, Drawn(cluster.stats.trial, cluster.stats.theta));
  }
}
