// The chain moves between the two other files' laws, whose functions come here with the endings Wishart and Scaled.

fn logFlatMarginal(scatter: mat4x4f, size: f32) -> f32 {
  if (model.isRound == 1u) {
    return logFlatMarginalScaled(scatter, size);
  }
  return logFlatMarginalWishart(scatter, size);
}

fn flatGuide(mean: vec4f, scatter: mat4x4f, size: f32) -> Guide {
  if (model.isRound == 1u) {
    return flatGuideScaled(mean, scatter, size);
  }
  return flatGuideWishart(mean, scatter, size);
}

fn drawCovariance(scatter: mat4x4f, size: f32) -> Theta {
  if (model.isRound == 1u) {
    return drawCovarianceScaled(scatter, size);
  }
  return drawCovarianceWishart(scatter, size);
}
