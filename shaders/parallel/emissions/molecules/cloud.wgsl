// What some rows say of their molecule's position, under a flat prior, and of its τ. Lengths are in units of σ.

struct Cloud {
  count: f32,
  // The sum of the rows' precisions, their weighted mean, and their weighted squared distances from it.
  weight: f32,
  mean: vec4f,
  squares: vec4f,
}

fn cloudOfRow(offset: vec4f, variance: f32) -> Cloud {
  return Cloud(1.0, 1.0 / variance, offset, vec4f(0.0));
}

fn pooledClouds(one: Cloud, two: Cloud) -> Cloud {
  let weight = one.weight + two.weight;
  let share = two.weight / weight;
  let gap = two.mean - one.mean;
  return Cloud(one.count + two.count, weight, one.mean + share * gap, one.squares + two.squares + gap * gap * (share * one.weight));
}

// The log densities of `gaps` offsets with τ integrated out, for a round molecule and for an uneven one, less those of
// unit Gaussians at their centre.
fn logKindsOf(shape: f32, gaps: f32, squares: vec4f) -> vec2f {
  let scaled = squares * (0.5 / shape);
  let steps = 0.5 * gaps * vec2f(ERROR_AXES, 1.0);
  var growths = vec2f(logOnePlus(sumOfAxes(scaled)), 0.0);
  for (var d = 0u; d < WIDTH; d++) {
    growths.y += logOnePlus(scaled[d]);
  }
  return vec2f(logRising(shape, steps.x, shape), ERROR_AXES * logRising(shape, steps.y, shape)) - (shape + steps) * growths;
}

fn logKindTerms(gaps: f32, squares: vec4f) -> vec2f {
  return logKindsOf(optics.shape, gaps, squares) + vec2f(optics.logRound, optics.logUneven);
}

// The log density of the rows, but for a factor of each row's own and a constant.
fn logCloud(cloud: Cloud) -> f32 {
  let terms = logKindTerms(cloud.count - 1.0, cloud.squares);
  return logEither(terms.x, terms.y) - 0.5 * ERROR_AXES * log(cloud.weight);
}

// Draws a molecule's kind, and then its τ.
fn drawSpreadsGiven(gaps: f32, squares: vec4f) -> vec4f {
  let terms = logKindTerms(gaps, squares);
  let isUneven = isSecondDrawn(terms.y - terms.x, drawBits());
  let shape = optics.shape + 0.5 * gaps * select(ERROR_AXES, 1.0, isUneven);
  let rates = optics.shape + 0.5 * select(vec4f(sumOfAxes(squares)), squares, isUneven);
  var spreads = vec4f(1.0);
  var spread = 1.0;
  for (var d = 0u; d < WIDTH; d++) {
    if (d == 0u || isUneven) {
      spread = rates[d] * exp(-drawLogGamma(shape));
    }
    spreads[d] = spread;
  }
  return spreads;
}

fn drawAxisNormals() -> vec4f {
  var normals = vec4f(drawNormals(), 0.0, 0.0);
  if (WIDTH > 2u) {
    normals.z = drawNormals().x;
  }
  return normals;
}

fn drawSpot(cloud: Cloud, origin: vec4i) -> Spot {
  let spreads = drawSpreadsGiven(cloud.count - 1.0, cloud.squares);
  let offset = cloud.mean + sqrt(spreads / cloud.weight) * drawAxisNormals();
  return Spot(displaced(origin, offset * optics.widths), spreads);
}
