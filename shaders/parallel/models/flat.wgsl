// Gaussian clusters in flat space, where a cluster's own axes are the stored ones and the closed forms are exact.

fn logMarginal(stats: Stats, size: f32, origin: vec4i) -> f32 {
  return logFlatMarginal(scatterOf(stats), size);
}

fn logCorrection(stats: Stats, size: f32, origin: vec4i) -> f32 {
  return 0.0;
}

fn guideOf(stats: Stats, size: f32, origin: vec4i) -> Guide {
  return flatGuide(meanOf(stats), scatterOf(stats), size);
}

fn drawTheta(stats: Stats, size: f32, origin: vec4i) -> Drawn {
  let theta = drawCovariance(scatterOf(stats), size);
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
