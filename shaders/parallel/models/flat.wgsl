// Gaussian clusters in flat space, where a cluster's own axes are the stored ones and the closed forms are exact.
// In a replicate whose widths are stretched, the prior's formulas hold for lengths shrunk by as much.

fn logStretch() -> f32 {
  return logOwnFactor(0u);
}

fn shrunkScatter(stats: Stats) -> mat4x4f {
  return scatterOf(stats) * exp(-2.0 * logStretch());
}

fn logMarginal(stats: Stats, size: f32, origin: vec4i) -> f32 {
  return logFlatMarginal(shrunkScatter(stats), size) - f32(DIMENSIONS) * (size - 1.0) * logStretch();
}

fn logCorrection(stats: Stats, size: f32, origin: vec4i) -> f32 {
  return 0.0;
}

fn guideOf(stats: Stats, size: f32, origin: vec4i) -> Guide {
  var guide = flatGuide(meanOf(stats), shrunkScatter(stats), size);
  guide.rows = guide.rows * exp(-logStretch());
  guide.logPeak -= f32(DIMENSIONS) * logStretch();
  return guide;
}

fn drawTheta(stats: Stats, size: f32, origin: vec4i) -> Drawn {
  let shrunk = drawCovariance(shrunkScatter(stats), size);
  let theta = packTheta(shrunk.logPeak - f32(DIMENSIONS) * logStretch(), whiteningOf(shrunk) * exp(-logStretch()));
  let noise = vec4f(drawNormals(), drawNormals()) * inverseSqrt(size);
  return Drawn(displaced(origin, meanOf(stats) + applied(inverseOf(whiteningOf(theta)), noise)), theta);
}

fn densityOf(centre: vec4i, theta: Theta) -> Density {
  return Density(centre, whiteningOf(theta), theta.logPeak);
}

fn storedReach(reach: vec4f) -> vec4f {
  return reach;
}

fn ownOffset(place: vec4i, reference: vec4i) -> vec4f {
  return offsetOf(place, reference);
}
