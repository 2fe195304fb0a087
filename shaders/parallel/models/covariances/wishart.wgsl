// Each cluster has a covariance of its own, Σ ~ IW(d, Ψ).

// The factors of Ψ + S, for a scatter S on a cluster's own axes.
struct Root {
  // The lower-triangular R with transpose(R) R = inverse(Ψ + S).
  rows: mat4x4f,
  // The logs of its squared pivots over Ψ's, which add up to log(|Ψ + S| / |Ψ|).
  logPivots: vec4f,
}

// Cholesky's method on I + T S transpose(T). Each pivot is held less 1, so a firm prior loses nothing.
fn rootOf(scatter: mat4x4f) -> Root {
  let prior = lowerOf(model.whitening);
  let whitened = transformed(prior, scatter);
  var lower = mat4x4f();
  var logPivots = vec4f();
  for (var i = 0u; i < DIMENSIONS; i++) {
    for (var j = 0u; j < DIMENSIONS; j++) {
      if (j < i) {
        lower[i][j] = (whitened[i][j] - dot(lower[i], lower[j])) / lower[j][j];
      }
    }
    let excess = max(whitened[i][i] - dot(lower[i], lower[i]), 0.0);
    lower[i][i] = sqrt(1.0 + excess);
    logPivots[i] = logOnePlus(excess);
  }
  return Root(solved(lower, prior), logPivots);
}

fn logRatioOf(root: Root) -> f32 {
  return dot(root.logPivots, vec4f(1.0));
}

fn logFlatMarginal(scatter: mat4x4f, size: f32) -> f32 {
  var total = -0.5 * (f32(DIMENSIONS) * log(size) + (model.dof + size - 1.0) * logRatioOf(rootOf(scatter)));
  for (var d = 0u; d < DIMENSIONS; d++) {
    total += logRising(0.5 * (model.likeness + f32(d)), 0.5 * (size - 1.0), 0.5 * model.dof);
  }
  return total;
}

fn flatGuide(mean: vec4f, scatter: mat4x4f, size: f32) -> Guide {
  let root = rootOf(scatter);
  let shrink = size / (size + 1.0);
  let freedom = max(0.1, model.dof + size - 1.0 - 0.5 * f32(DIMENSIONS));
  let logPeak = 0.5 * (f32(DIMENSIONS) * log(shrink * freedom / model.dof) - logRatioOf(root));
  return Guide(mean, root.rows * sqrt(shrink), logPeak, 0.5 * (model.dof + size));
}

// Draws Σ ~ IW(d + size - 1, Ψ + S) by Bartlett's decomposition.
fn drawCovariance(scatter: mat4x4f, size: f32) -> Theta {
  let root = rootOf(scatter);
  var logPeak = -0.5 * logRatioOf(root);
  var bartlett = mat4x4f();
  for (var i = 0u; i < DIMENSIONS; i++) {
    let logSquare = max(-40.0, 0.69314718 + drawLogGamma(0.5 * (model.likeness + size - 1.0 + f32(i))));
    bartlett[i] = vec4f(drawNormals(), drawNormals());
    bartlett[i][i] = exp(0.5 * logSquare);
    logPeak += 0.5 * (logSquare - log(model.dof));
  }
  return packTheta(logPeak, product(lowerOf(bartlett), root.rows));
}

fn centreLawOf(scatter: mat4x4f, size: f32) -> CentreLaw {
  return CentreLaw(inverseOf(rootOf(scatter).rows), model.likeness + size - 1.0);
}

// Any further axis of the offset is integrated out.
fn logCentreDensity(scatter: mat4x4f, size: f32, offset: vec4f) -> f32 {
  let root = rootOf(scatter);
  let whitened = applied(root.rows, offset).xy;
  let power = model.dof + size;
  return -0.5 * ((power - 1.0) * logRatioOf(root) + root.logPivots.x + root.logPivots.y +
    (power - f32(DIMENSIONS) + 2.0) * logOnePlus(size * dot(whitened, whitened)));
}

fn drawThirdOffset(scatter: mat4x4f, size: f32, offset: vec4f) -> f32 {
  let rows = rootOf(scatter).rows;
  let whitened = applied(rows, offset).xy;
  let chiSquare = 2.0 * exp(max(-40.0, drawLogGamma(0.5 * (model.likeness + size + 1.0))));
  let further = sqrt((1.0 / size + dot(whitened, whitened)) / chiSquare) * drawNormals().x;
  return applied(inverseOf(rows), vec4f(whitened, further, 0.0)).z;
}
