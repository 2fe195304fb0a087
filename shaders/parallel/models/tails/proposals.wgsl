// What the cluster moves need of Student clusters: a guide for dealing points, and the proposal of a set's event. They follow
// guide.ts and proposal.ts in src/models/gaussian/tails.

const MOST_FITS = 6u;
// A fit ends once no variance changes by more than this share of its own uncertainty.
const FIT_TOLERANCE = 0.5;

// Ψ / likeness, for the cluster in hand.
fn typicalCovariance() -> mat4x4f {
  return covarianceOf(lowerOf(model.whitening) * (sqrt(model.likeness) * exp(-logOwnFactor(0u))));
}

fn estimateOf(scatter: mat4x4f, freedom: f32) -> mat4x4f {
  let total = model.likeness + freedom;
  return typicalCovariance() * (model.likeness / total) + scatter * (1.0 / total);
}

struct Guide {
  home: Spot,
  mean: vec4f,
  covariance: mat4x4f,
  // The variances of the mean.
  doubts: vec4f,
  dof: f32,
}

fn guideOf(stats: Stats, size: f32, origin: vec4i) -> Guide {
  let covariance = estimateOf(scatterOf(stats.moments), size - 1.0);
  let doubts = stats.doubts + diagonalOf(covariance) * f32(size == 1.0);
  let dof = 1.0 / (select(0.0, 1.0 / tails.tail.dof, HAS_TAILS) + 1.0 / (model.likeness + size - 1.0));
  return Guide(spotAt(origin), meanOf(stats.moments), covariance, doubts, dof);
}

fn logGuide(guide: Guide, point: vec4i, origin: vec4i) -> f32 {
  let rows = whiteningFor(guide.covariance + diagonal(guide.doubts + ownErrors()));
  let square = squareUnder(rows, offsetFrom(guide.home, point) - guide.mean);
  return logPeakOf(rows) - 0.5 * (guide.dof + f32(DIMENSIONS)) * logOnePlus(square / guide.dof);
}

// `two` counts as one point, and for less the further out it lies and the greater its errors are.
fn combine(one: Stats, oneSize: f32, two: Stats, twoSize: f32, shift: vec4f) -> Stats {
  let guide = guideOf(one, oneSize, vec4i(0));
  let gap = meanOf(two.moments) - guide.mean;
  let weight = weightAt(squareUnder(whiteningFor(guide.covariance + diagonal(guide.doubts + two.doubts)), gap));
  let variances = filled(diagonalOf(guide.covariance) + two.doubts);
  let gain = guide.doubts / (guide.doubts + variances / weight);
  let shrunk = gap * sqrt(weight * diagonalOf(guide.covariance) / (variances + guide.doubts));
  var stats = one;
  stats.moments = packStats(guide.mean + gain * gap, scatterOf(one.moments) + outer(shrunk));
  stats.doubts = guide.doubts * (1.0 - gain);
  return stats;
}

// Σ is as if there were `freedom` + 1 Gaussian points with this scatter. The centre is Gaussian about `mean`, with the
// covariance Σ times `share` and `doubts` on its diagonal.
struct Fit {
  size: f32,
  mean: vec4f,
  freedom: f32,
  scatter: mat4x4f,
  share: f32,
  doubts: vec4f,
}

// Reweighted least squares, from a typical cluster at `home`. A round is one pass, so its scatter is about the last round's
// mean. The order of the members, which differs between a split and its merge, plays no part.
fn fitOf(members: Members, which: u32, home: Spot) -> Fit {
  // What a point says of the centre and of the overall width, against a Gaussian point. The shape lies between them.
  let loss = select(0.0, 1.0 / (tails.tail.dof + f32(DIMENSIONS) + 2.0), HAS_TAILS);
  let ofCentre = 1.0 - 2.0 * loss;
  let worth = 0.5 * (ofCentre + 1.0 - (f32(DIMENSIONS) + 2.0) * loss);
  let typical = diagonalOf(typicalCovariance());
  var fit = Fit();
  var covariance = typicalCovariance();
  for (var round = 0u; round < MOST_FITS; round++) {
    let rows = whiteningFor(covariance);
    let variances = filled(diagonalOf(covariance));
    var weights = vec4f();
    var pull = vec4f();
    var counts = vec4f();
    var squares = vec4f();
    var scatter = mat4x4f();
    fit.size = 0.0;
    for (var walk = members; stepOn(&walk);) {
      if (walk.isIn[which]) {
        let gap = offsetFrom(home, pointAt(walk.point)) - fit.mean;
        // The share of the point's variance that is the cluster's own.
        let shares = variances / (variances + ownErrors());
        let weight = weightAt(squareUnder(rows, gap * sqrt(shares)));
        weights += weight * shares;
        pull += weight * shares * gap;
        counts += shares;
        squares += shares * shares;
        scatter += outer(shares * gap) * weight;
        fit.size += 1.0;
      }
    }
    if (fit.size < 2.0) {
      break;
    }
    let root = dot(own(sqrt(squares)), vec4f(1.0)) / f32(DIMENSIONS);
    // An axis that the errors blur most has its scatter made up from the prior.
    let trust = min(vec4f(1.0), squares / (root * root));
    fit.freedom = worth * root * root * (fit.size - 1.0) / fit.size;
    let scaling = diagonal(sqrt(trust * worth * root * root / weights));
    fit.scatter = transformed(scaling, scatter) + diagonal((1.0 - trust) * fit.freedom * typical);
    fit.mean += pull / weights;
    covariance = estimateOf(fit.scatter, fit.freedom);
    fit.share = 1.0 / (ofCentre * fit.size);
    fit.doubts = diagonalOf(covariance) * max(vec4f(0.0), 1.0 / (ofCentre * counts) - fit.share);
    let change = abs(filled(diagonalOf(covariance)) / variances - 1.0) * sqrt(0.5 * fit.freedom);
    if (round > 0u && all(change < vec4f(FIT_TOLERANCE))) {
      break;
    }
  }
  return fit;
}

// For Σ, p / q is the marginal of the stand-in points over their likelihood.
fn logShapeRatio(fit: Fit, rows: mat4x4f) -> f32 {
  let logStretch = logOwnFactor(0u);
  let logWhole = logFlatMarginal(fit.scatter * exp(-2.0 * logStretch), fit.freedom + 1.0) - f32(DIMENSIONS) * fit.freedom * logStretch;
  let spread = dot(diagonalOf(transformed(rows, fit.scatter)), vec4f(1.0));
  return logWhole - fit.freedom * logPeakOf(rows) + 0.5 * (spread + f32(DIMENSIONS) * log(fit.freedom + 1.0));
}

// A job that raises a cluster has one anchor, and only its second half is weighed.
fn weighLasting(members: Members, given: array<Drawn, 3>, isNew: vec3<bool>) -> Lasting {
  var lasting = Lasting(given, vec3f(0.0));
  let isRaise = members.anchors.x == members.anchors.y;
  _ = enter(patternOf(members.anchors.y));
  for (var which = u32(isRaise); which < select(3u, 2u, isRaise); which++) {
    let home = spotAt(pointAt(members.anchors[which % 2u]));
    let fit = fitOf(members, which, home);
    lasting.logFactors[which] = model.logSingle;
    if (fit.size < 2.0) {
      continue;
    }
    var drawn = lasting.events[which];
    if (isNew[which]) {
      drawn.theta = drawShape(fit.scatter, fit.freedom + 1.0);
    }
    let rows = whiteningOf(drawn.theta);
    let ofCentre = whiteningFor(covarianceOf(rows) * fit.share + diagonal(fit.doubts));
    var centre = Moved(drawn.centre, true);
    if (isNew[which]) {
      centre = movedFrom(home, fit.mean + applied(inverseOf(ofCentre), drawOwnNormals()));
    }
    let density = densityOf(centre.place, drawn.theta);
    var logLikelihood = 0.0;
    for (var walk = members; stepOn(&walk);) {
      if (walk.isIn[which]) {
        logLikelihood += logDensity(density, pointAt(walk.point));
      }
    }
    let logCentre = logPeakOf(ofCentre) - 0.5 * squareUnder(ofCentre, offsetFrom(home, centre.place) - fit.mean);
    lasting.events[which] = Drawn(centre.place, drawn.theta);
    lasting.logFactors[which] = select(LOG_ZERO, logLikelihood + logShapeRatio(fit, rows) - logCentre, centre.isThere);
  }
  return lasting;
}
