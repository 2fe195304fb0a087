// Clusters of one shape: Σ = Ψ / c, where each cluster draws its c from the chi-square law with d degrees of freedom. A
// vast d gives them all one size too. The points matter only through their spread, the trace of inverse(Ψ) S.

fn spreadOf(scatter: mat4x4f) -> f32 {
  let whitened = transformed(model.whitening, scatter);
  return max(0.0, whitened[0].x + whitened[1].y + whitened[2].z + whitened[3].w);
}

// The degrees of freedom of c, given so many points.
fn freedomOf(size: f32) -> f32 {
  return model.dof + f32(DIMENSIONS) * (size - 1.0);
}

fn logFlatMarginal(scatter: mat4x4f, size: f32) -> f32 {
  let logMoment = logRising(0.5 * model.dof, 0.5 * f32(DIMENSIONS) * (size - 1.0), 0.5 * model.dof);
  return logMoment - 0.5 * (f32(DIMENSIONS) * log(size) + freedomOf(size) * logOnePlus(spreadOf(scatter)));
}

fn flatGuide(mean: vec4f, scatter: mat4x4f, size: f32) -> Guide {
  let shrink = size / ((size + 1.0) * (1.0 + spreadOf(scatter)));
  let logPeak = 0.5 * f32(DIMENSIONS) * log(shrink * freedomOf(size) / model.dof);
  return Guide(mean, model.whitening * sqrt(shrink), logPeak, 0.5 * freedomOf(size + 1.0));
}

fn drawCovariance(scatter: mat4x4f, size: f32) -> Theta {
  let logSquare = max(-40.0, 0.69314718 + drawLogGamma(0.5 * freedomOf(size))) - logOnePlus(spreadOf(scatter));
  return packTheta(0.5 * f32(DIMENSIONS) * (logSquare - log(model.dof)), model.whitening * exp(0.5 * logSquare));
}

fn centreLawOf(scatter: mat4x4f, size: f32) -> CentreLaw {
  return CentreLaw(inverseOf(model.whitening) * sqrt(1.0 + spreadOf(scatter)), freedomOf(size));
}

fn logCentreDensity(scatter: mat4x4f, size: f32, offset: vec4f) -> f32 {
  return -0.5 * freedomOf(size + 1.0) * logOnePlus(spreadOf(scatter + outer(offset) * size));
}

// On the globe these clusters have no third axis.
fn drawThirdOffset(scatter: mat4x4f, size: f32, offset: vec4f) -> f32 {
  return 0.0;
}
