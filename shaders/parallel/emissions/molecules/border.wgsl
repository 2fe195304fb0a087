// Rows that fall outside their window's box are lost, as in src/models/gaussian/repeats/molecules/border.ts.

// The chances that a standard normal variable exceeds each value, to within 1e-7 (Abramowitz and Stegun, 26.2.17).
fn normalTails(values: vec4f) -> vec4f {
  let sizes = min(abs(values), vec4f(10.0));
  let t = 1.0 / (1.0 + 0.2316419 * sizes);
  let series = t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  let tails = 0.39894228 * exp(-0.5 * sizes * sizes) * series;
  return select(tails, 1.0 - tails, values < vec4f(0.0));
}

// How far the box reaches below and above a molecule, in its rows' standard deviations.
struct Clearance {
  below: vec4f,
  above: vec4f,
}

// Here and below, `row` is any of the molecule's.
fn clearanceOf(row: u32, spot: Spot) -> Clearance {
  var low = optics.low;
  if (HAS_PATTERNS) {
    low = rowPlace(sweep.pointCount + row);
  }
  let scales = inverseSqrt(spot.spreads) / optics.widths;
  let below = offsetOf(spot.centre, low) * scales;
  let above = offsetOf(optics.high, spot.centre) * scales;
  return Clearance(select(vec4f(1e6), below, AXES == vec4i(1)), select(vec4f(1e6), above, AXES == vec4i(1)));
}

fn shareWithin(clearance: Clearance, scale: f32) -> f32 {
  let shares = max(vec4f(0.0), 1.0 - normalTails(scale * clearance.below) - normalTails(scale * clearance.above));
  return shares.x * shares.y * shares.z;
}

// q.
fn seenShareOf(row: u32, spot: Spot) -> f32 {
  let clearance = clearanceOf(row, spot);
  if (!LOSES_ROWS || all(min(clearance.below, clearance.above) > vec4f(sqrt(FARTHEST_SQUARE * OUTLIER_VARIANCE)))) {
    return 1.0;
  }
  return mix(shareWithin(clearance, 1.0), shareWithin(clearance, inverseSqrt(OUTLIER_VARIANCE)), optics.outlierShare);
}

// log D.
fn logRowFactor(seenShare: f32) -> f32 {
  return select(-log(mix(optics.endChance, 1.0, seenShare)), 0.0, seenShare == 1.0);
}

fn logBorder(row: u32, spot: Spot, size: f32) -> f32 {
  let seenShare = seenShareOf(row, spot);
  return size * logRowFactor(seenShare) - select(0.0, log(max(seenShare, 1e-30)), HOLDS_MOLECULES);
}

// One molecule's. `squares` are in units of σ².
struct LostRows {
  count: f32,
  later: f32,
  outliers: f32,
  squares: vec4f,
}

fn drawLostRows(row: u32, spot: Spot, size: u32) -> LostRows {
  let clearance = clearanceOf(row, spot);
  var lost = LostRows();
  // Each seen row is followed by a run of lost ones, and with corrected edges the first also comes after one.
  let runs = select(size + u32(HOLDS_MOLECULES), 0u, seenShareOf(row, spot) == 1.0);
  for (var run = 0u; run < runs;) {
    let isLater = run < size;
    let hasEnded = isLater && drawUniform() <= optics.endChance;
    let isOutlier = drawUniform() < optics.outlierShare;
    let normals = drawAxisNormals();
    let offset = normals * select(1.0, sqrt(OUTLIER_VARIANCE), isOutlier);
    if (hasEnded || (all(offset >= -clearance.below) && all(offset <= clearance.above))) {
      run++;
    } else {
      lost.count += 1.0;
      lost.later += f32(isLater);
      lost.outliers += f32(isOutlier);
      lost.squares += select(vec4f(0.0), normals * normals * spot.spreads, AXES == vec4i(1));
    }
  }
  return lost;
}
