// The density of src/models/gaussian/tails/model.ts: a point with error variances E is Student about its event's centre,
// with the scale matrix Σ + E. The Gaussian model's names that this one takes over end in _1.

const IS_OWN = vec4(true, DIMENSIONS > 1u, DIMENSIONS > 2u, DIMENSIONS > 3u);
const IS_STORED = vec4(true, WIDTH > 1u, WIDTH > 2u, WIDTH > 3u);

// ν, and what the log density at the centre exceeds a Gaussian's by.
struct Tail {
  dof: f32,
  logPeak: f32,
}

// Another ν, with every Σ stretched by the inverse of `shrink` along each axis.
struct Rung {
  shrink: vec4f,
  tail: Tail,
}

struct Tails {
  // The median and the largest error variance along each axis.
  typical: vec4f,
  greatest: vec4f,
  hasRungs: u32,
  rungs: array<Rung, RUNGS>,
  tail: Tail,
}

@group(0) @binding(32) var<uniform> tails: Tails;

struct Moved {
  place: vec4i,
  isThere: bool,
}

// A vector with 0 beyond the cluster's own axes, or with 1 there.
fn own(vector: vec4f) -> vec4f {
  return select(vec4f(0.0), vector, IS_OWN);
}

fn filled(vector: vec4f) -> vec4f {
  return select(vec4f(1.0), vector, IS_OWN);
}

fn diagonalOf(matrix: mat4x4f) -> vec4f {
  return vec4f(matrix[0].x, matrix[1].y, matrix[2].z, matrix[3].w);
}

fn diagonal(along: vec4f) -> mat4x4f {
  return mat4x4f(along.x, 0, 0, 0, 0, along.y, 0, 0, 0, 0, along.z, 0, 0, 0, 0, along.w);
}

fn drawOwnNormals() -> vec4f {
  var normals = vec4f(drawNormals(), 0.0, 0.0);
  if (DIMENSIONS > 2u) {
    normals = vec4f(normals.xy, drawNormals());
  }
  return own(normals);
}

fn covarianceOf(rows: mat4x4f) -> mat4x4f {
  let factor = inverseOf(rows);
  return product(factor, transpose(factor));
}

// The lower-triangular W with transpose(W) W = inverse(covariance).
fn whiteningFor(covariance: mat4x4f) -> mat4x4f {
  var lower = mat4x4f();
  for (var i = 0u; i < DIMENSIONS; i++) {
    for (var j = 0u; j < DIMENSIONS; j++) {
      if (j < i) {
        lower[i][j] = (covariance[i][j] - dot(lower[i], lower[j])) / lower[j][j];
      }
    }
    lower[i][i] = sqrt(max(covariance[i][i] - dot(lower[i], lower[i]), 1e-7 * covariance[i][i]));
  }
  return inverseOf(lower);
}

fn squareUnder(rows: mat4x4f, offset: vec4f) -> f32 {
  let whitened = applied(rows, offset);
  return min(dot(whitened, whitened), 1e30);
}

// Of a Gaussian with this whitening.
fn logPeakOf(rows: mat4x4f) -> f32 {
  return dot(own(log(filled(diagonalOf(rows) / (filled(diagonalOf(model.whitening)) * sqrt(model.dof))))), vec4f(1.0));
}

// The log density at a squared distance, less that of a Gaussian at its centre.
fn logHeightAt(square: f32, tail: Tail) -> f32 {
  if (!HAS_TAILS) {
    return -0.5 * square;
  }
  return tail.logPeak - 0.5 * (tail.dof + f32(DIMENSIONS)) * logOnePlus(square / tail.dof);
}

// A Student point is a Gaussian one whose covariance is divided by u. This is the mean of u at a squared distance.
fn weightAt(square: f32) -> f32 {
  return select(1.0, (tails.tail.dof + f32(DIMENSIONS)) / (tails.tail.dof + square), HAS_TAILS);
}

// Draws u, given a squared distance in so many dimensions.
fn drawWeight(square: f32, dimensions: u32) -> f32 {
  if (!HAS_TAILS) {
    return 1.0;
  }
  return 2.0 * exp(max(-40.0, drawLogGamma(0.5 * (tails.tail.dof + f32(dimensions))))) / (tails.tail.dof + square);
}

// Those of the point in hand.
fn ownErrors() -> vec4f {
  var variances = vec4f();
  for (var d = 0u; HAS_ERRORS && d < DIMENSIONS; d++) {
    variances[d] = noteOf(pointInHand, d);
  }
  return variances;
}

struct Density {
  centre: Spot,
  // Σ if there are errors, and otherwise its whitening and `logPeakOf` that.
  shape: mat4x4f,
  logPeak: f32,
}

fn densityOf(centre: vec4i, theta: Theta) -> Density {
  let rows = whiteningOf(theta);
  if (HAS_ERRORS) {
    return Density(spotAt(centre), covarianceOf(rows), 0.0);
  }
  return Density(spotAt(centre), rows, logPeakOf(rows));
}

fn whiteningWith(density: Density, errors: vec4f) -> mat4x4f {
  if (HAS_ERRORS) {
    return whiteningFor(density.shape + diagonal(errors));
  }
  return density.shape;
}

fn logDensityAt(density: Density, offset: vec4f, errors: vec4f, tail: Tail) -> f32 {
  let rows = whiteningWith(density, errors);
  return select(density.logPeak, logPeakOf(rows), HAS_ERRORS) + logHeightAt(squareUnder(rows, offset), tail);
}

fn logDensity(density: Density, point: vec4i) -> f32 {
  return logDensityAt(density, offsetFrom(density.centre, point), ownErrors(), tails.tail);
}

fn isResolved(stats: Stats, size: f32, drawn: Drawn) -> bool {
  let rows = whiteningOf(drawn.theta);
  return dot(diagonalOf(product(transpose(rows), rows)), diagonalOf(covarianceOf(rows))) < MOST_MAGNIFICATION;
}

// Heavy tails and large errors reach everywhere, so this is no bound. It need not be, since a point stays with a parent that
// is not listed for it. It is drawn at random, as in src/process/cutoffs.ts, so that every point can move now and then.
fn reachOf(drawn: Drawn, logLevel: f32) -> Box {
  let rows = whiteningOf(drawn.theta);
  let variances = filled(diagonalOf(covarianceOf(rows)));
  let chance = drawUniform();
  let isOpen = chance < min(OPEN_CHANCE, MOST_OPEN / f32(census.clusters));
  let logShare = select(LOG_MOST_CUTOFF + CUTOFF_POWER * log(chance), LOG_NEGLIGIBLE_SHARE, isOpen);
  var square = 2.0 * max(0.0, logPeakOf(rows) + tails.tail.logPeak - model.logSingle - logLevel);
  if (HAS_TAILS) {
    let fall = max(0.0, square + 2.0 * (LOG_LISTED_SHARE - logShare)) / (tails.tail.dof + f32(DIMENSIONS));
    square = tails.tail.dof * (exp(min(fall, 40.0)) - 1.0);
  }
  let logVariances = mix(log(variances + tails.typical), log(variances + tails.greatest), select(1.0 - sqrt(chance), 1.0, isOpen));
  let reach = storedReach(own(min(sqrt(square) * exp(0.5 * logVariances), vec4f(1e18))));
  return Box(displaced(drawn.centre, -reach), displaced(drawn.centre, reach));
}
