// Gaussian clusters in WIDTH stored coordinates and DIMENSIONS axes of their own. flat.wgsl or globe.wgsl adds what
// depends on the space, and a file in covariances/ what depends on the prior of Σ. With that prior's scale Ψ and its d
// degrees of freedom, densities are per volume |2π Ψ / d|^(1 / 2).
//
// Entry i of a matrix is its row i, and what lies beyond the axes is 0.

const TRIANGLE = WIDTH * (WIDTH + 1u) / 2u;
const OWN_TRIANGLE = DIMENSIONS * (DIMENSIONS + 1u) / 2u;
const SUMS = WIDTH + TRIANGLE;
const FEATURES = WIDTH + OWN_TRIANGLE;
// A replicate has one factor, on its widths.
const OWN_FACTORS = 1u;

struct Model {
  // The lower-triangular T with transpose(T) T = inverse(Ψ).
  whitening: mat4x4f,
  // On the globe: the grid's origin in radii; the radius; and the width of the factor in depth, in radii.
  middle: vec3f,
  radius: f32,
  depth: f32,
  // d, and the degrees of freedom of the variance along one axis.
  dof: f32,
  likeness: f32,
  logSingle: f32,
  // Read by covariances/either.wgsl alone.
  isRound: u32,
}

struct Stats {
  mean: array<f32, WIDTH>,
  scatter: array<f32, TRIANGLE>,
}

struct Theta {
  logPeak: f32,
  // The lower-triangular W with transpose(W) W = inverse(Σ).
  whitening: array<f32, OWN_TRIANGLE>,
}

fn applied(matrix: mat4x4f, vector: vec4f) -> vec4f {
  return vector * matrix;
}

fn product(left: mat4x4f, right: mat4x4f) -> mat4x4f {
  return right * left;
}

fn transformed(by: mat4x4f, scatter: mat4x4f) -> mat4x4f {
  return product(by, product(scatter, transpose(by)));
}

fn outer(vector: vec4f) -> mat4x4f {
  return mat4x4f(vector * vector.x, vector * vector.y, vector * vector.z, vector * vector.w);
}

// Mesa unrolls an inner loop only if its bound is constant, so triangles are walked as squares throughout.
fn lowerOf(matrix: mat4x4f) -> mat4x4f {
  var lower = mat4x4f();
  for (var i = 0u; i < DIMENSIONS; i++) {
    for (var j = 0u; j < DIMENSIONS; j++) {
      lower[i][j] = select(0.0, matrix[i][j], j <= i);
    }
  }
  return lower;
}

// inverse(lower) times `right`.
fn solved(lower: mat4x4f, right: mat4x4f) -> mat4x4f {
  var rows = mat4x4f();
  for (var i = 0u; i < DIMENSIONS; i++) {
    var row = right[i];
    for (var j = 0u; j < DIMENSIONS; j++) {
      row -= select(0.0, lower[i][j], j < i) * rows[j];
    }
    rows[i] = row / lower[i][i];
  }
  return rows;
}

fn inverseOf(lower: mat4x4f) -> mat4x4f {
  return solved(lower, mat4x4f(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1));
}

fn meanOf(stats: Stats) -> vec4f {
  var mean = vec4f();
  for (var d = 0u; d < WIDTH; d++) {
    mean[d] = stats.mean[d];
  }
  return mean;
}

fn scatterOf(stats: Stats) -> mat4x4f {
  var scatter = mat4x4f();
  for (var i = 0u; i < WIDTH; i++) {
    for (var j = 0u; j < WIDTH; j++) {
      scatter[i][j] = stats.scatter[max(i, j) * (max(i, j) + 1u) / 2u + min(i, j)];
    }
  }
  return scatter;
}

fn packStats(mean: vec4f, scatter: mat4x4f) -> Stats {
  var stats = Stats();
  for (var i = 0u; i < WIDTH; i++) {
    stats.mean[i] = mean[i];
    for (var j = 0u; j < WIDTH; j++) {
      if (j <= i) {
        stats.scatter[i * (i + 1u) / 2u + j] = scatter[i][j];
      }
    }
  }
  return stats;
}

fn whiteningOf(theta: Theta) -> mat4x4f {
  var rows = mat4x4f();
  for (var i = 0u; i < DIMENSIONS; i++) {
    for (var j = 0u; j < DIMENSIONS; j++) {
      rows[i][j] = select(0.0, theta.whitening[i * (i + 1u) / 2u + min(i, j)], j <= i);
    }
  }
  return rows;
}

fn packTheta(logPeak: f32, rows: mat4x4f) -> Theta {
  var theta = Theta();
  theta.logPeak = logPeak;
  for (var i = 0u; i < DIMENSIONS; i++) {
    for (var j = 0u; j < DIMENSIONS; j++) {
      if (j <= i) {
        theta.whitening[i * (i + 1u) / 2u + j] = rows[i][j];
      }
    }
  }
  return theta;
}

fn statsOf(point: vec4i, origin: vec4i) -> Stats {
  return packStats(offsetOf(point, origin), mat4x4f());
}

// The origin of `two` lies at `shift` from that of `one`.
fn combine(one: Stats, oneSize: f32, two: Stats, twoSize: f32, shift: vec4f) -> Stats {
  let gap = meanOf(two) + shift - meanOf(one);
  let share = twoSize / (oneSize + twoSize);
  return packStats(meanOf(one) + share * gap, scatterOf(one) + scatterOf(two) + outer(gap) * (oneSize * share));
}

fn termsOf(point: vec4i, origin: vec4i, unit: vec4f) -> array<f32, SUMS> {
  let offset = offsetOf(point, origin) * (1.0 / unit);
  let stats = packStats(offset, outer(offset));
  var terms = array<f32, SUMS>();
  for (var d = 0u; d < WIDTH; d++) {
    terms[d] = stats.mean[d];
  }
  for (var i = 0u; i < TRIANGLE; i++) {
    terms[WIDTH + i] = stats.scatter[i];
  }
  return terms;
}

fn statsOfSums(sums: array<f32, SUMS>, size: f32, unit: vec4f) -> Stats {
  var raw = Stats();
  for (var d = 0u; d < WIDTH; d++) {
    raw.mean[d] = sums[d] / size;
  }
  for (var i = 0u; i < TRIANGLE; i++) {
    raw.scatter[i] = sums[WIDTH + i];
  }
  var scatter = scatterOf(raw) - outer(meanOf(raw)) * size;
  for (var d = 0u; d < WIDTH; d++) {
    scatter[d] *= unit * unit[d];
    scatter[d][d] = max(scatter[d][d], 0.0);
  }
  return packStats(meanOf(raw) * unit, scatter);
}

// The Student-t predictive, with its constant roughly right.
struct Guide {
  mean: vec4f,
  rows: mat4x4f,
  logPeak: f32,
  power: f32,
}

fn logGuide(guide: Guide, point: vec4i, origin: vec4i) -> f32 {
  let whitened = applied(guide.rows, offsetOf(point, origin) - guide.mean);
  return guide.logPeak - guide.power * logOnePlus(dot(whitened, whitened));
}

// In flat space the first two axes of a centre have density (1 + n transpose(v) inverse(B) v)^-(dof / 2 + 1).
struct CentreLaw {
  // The Cholesky factor of B.
  factor: mat4x4f,
  dof: f32,
}

struct Density {
  centre: vec4i,
  rows: mat4x4f,
  logPeak: f32,
}

fn logDensity(density: Density, point: vec4i) -> f32 {
  let whitened = applied(density.rows, offsetOf(point, density.centre));
  return density.logPeak - 0.5 * dot(whitened, whitened);
}

// An oblique cluster's thickness is a small difference of large entries of its scatter, whose rounding is magnified by
// the sum below. Up to this limit, at a length of 2,000 thicknesses, the variance across it is right to a tenth or so.
const MOST_MAGNIFICATION = 2e6;

fn isResolved(stats: Stats, size: f32, drawn: Drawn) -> bool {
  let rows = densityOf(drawn.centre, drawn.theta).rows;
  let precisions = rows[0] * rows[0] + rows[1] * rows[1] + rows[2] * rows[2] + rows[3] * rows[3];
  let scatter = scatterOf(stats);
  let spreads = vec4f(scatter[0].x, scatter[1].y, scatter[2].z, scatter[3].w);
  return dot(precisions, spreads) < MOST_MAGNIFICATION * size;
}

// The standard deviation along each of the event's own axes.
fn widthsOf(factor: mat4x4f) -> vec4f {
  let most = vec4f(1e18);
  var widths = vec4f();
  for (var d = 0u; d < DIMENSIONS; d++) {
    widths[d] = length(clamp(factor[d], -most, most));
  }
  return widths;
}

// Outside this box the log density, less `logSingle`, is below `logLevel`.
fn reachOf(drawn: Drawn, logLevel: f32) -> Box {
  let distance = sqrt(max(0.0, 2.0 * (drawn.theta.logPeak - model.logSingle - logLevel)));
  let reach = storedReach(distance * widthsOf(inverseOf(whiteningOf(drawn.theta))));
  return Box(displaced(drawn.centre, -reach), displaced(drawn.centre, reach));
}

fn logSingle(point: vec4i) -> f32 {
  return model.logSingle;
}

fn logSingleShift(point: vec4i) -> f32 {
  return 0.0;
}

fn logBackgroundMark(point: vec4i) -> f32 {
  return 0.0;
}

fn describe(centre: vec4i, theta: Theta, reference: vec4i) -> array<f32, FEATURES> {
  let factor = inverseOf(whiteningOf(theta));
  let widths = widthsOf(factor);
  let offset = ownOffset(centre, reference);
  var features = array<f32, FEATURES>();
  for (var d = 0u; d < WIDTH; d++) {
    features[d] = offset[d];
  }
  for (var i = 0u; i < DIMENSIONS; i++) {
    features[WIDTH + i] = log(widths[i]);
    for (var j = 0u; j < DIMENSIONS; j++) {
      if (j < i) {
        let correlation = dot(factor[i] / widths[i], factor[j] / widths[j]);
        features[WIDTH + DIMENSIONS + i * (i - 1u) / 2u + j] = clamp(correlation, -1.0, 1.0);
      }
    }
  }
  return features;
}
