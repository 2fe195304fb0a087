// Gaussian clusters on the globe, with the formulas of src/models/gaussian/centres.ts. A cluster's own axes are east,
// north and at most one more; row DIMENSIONS of a frame points up.

const FLATNESS = 1e-3;
const RING_STEP = 0.25;
const RING_ANGLES = 16u;
const MOST_RINGS = 64u;
const MOST_TRIES = 200u;

// From the middle of the globe, in radii.
fn directionOf(place: vec4f) -> vec3f {
  return model.middle + place.xyz / model.radius;
}

fn frameAt(direction: vec3f) -> mat4x4f {
  let across = length(direction.xy);
  let up = select(vec3f(1.0, 0.0, 0.0), normalize(direction), length(direction) > 1e-12);
  let east = select(vec3f(0.0, 1.0, 0.0), vec3f(-direction.y, direction.x, 0.0) / across, across > 1e-12);
  var frame = mat4x4f(vec4f(east, 0.0), vec4f(cross(up, east), 0.0), vec4f(0.0, 0.0, 0.0, 1.0), vec4f(0.0));
  frame[DIMENSIONS] = vec4f(up, 0.0);
  return frame;
}

// A cluster as seen from above its mean.
struct Patch {
  size: f32,
  frame: mat4x4f,
  // In stored coordinates, and on the frame's axes.
  scatter: mat4x4f,
  own: mat4x4f,
  // How far the mean lies below the surface, in radii.
  sunk: f32,
}

fn patchOf(stats: Stats, size: f32, origin: vec4i) -> Patch {
  let direction = directionOf(vec4f(origin) + meanOf(stats));
  let frame = frameAt(direction);
  return Patch(size, frame, scatterOf(stats), transformed(frame, scatterOf(stats)), max(0.0, 1.0 - length(direction)));
}

// The log of the factor in depth, given the scatter in depth and the mean's depth in radii.
fn logDepthFactor(own: mat4x4f, size: f32, sunk: f32) -> f32 {
  return -0.5 * (own[DIMENSIONS][DIMENSIONS] / model.radius / model.radius + size * sunk * sunk) / (model.depth * model.depth);
}

fn logMarginal(stats: Stats, size: f32, origin: vec4i) -> f32 {
  let area = patchOf(stats, size, origin);
  return select(logFlatMarginal(area.own, size) + logDepthFactor(area.own, size, area.sunk), model.logSingle, size == 1.0);
}

fn guideOf(stats: Stats, size: f32, origin: vec4i) -> Guide {
  let area = patchOf(stats, size, origin);
  var guide = flatGuide(meanOf(stats), area.own, size);
  guide.rows[DIMENSIONS][DIMENSIONS] = inverseSqrt(2.0 * guide.power) / (model.depth * model.radius);
  guide.rows = product(guide.rows, area.frame);
  return guide;
}

// The cluster as seen from a centre, which lies above `tilt`, in radii, on the plane at the mean.
struct View {
  // From the mean to the centre, in stored coordinates.
  toCentre: vec4f,
  // On the centre's axes: the scatter about the mean, and the mean's offset.
  own: mat4x4f,
  offset: vec4f,
  // log G, the density of the centre, up to a constant.
  logDensity: f32,
}

fn viewFrom(area: Patch, tilt: vec2f) -> View {
  var view = View();
  let square = min(dot(tilt, tilt), 0.999999);
  let height = sqrt(1.0 - square);
  let sideways = tilt.x * area.frame[0] + tilt.y * area.frame[1];
  let frame = frameAt((sideways + height * area.frame[DIMENSIONS]).xyz);
  view.toCentre = model.radius * (sideways + (area.sunk - square / (1.0 + height)) * area.frame[DIMENSIONS]);
  view.own = transformed(frame, area.scatter);
  view.offset = applied(frame, -view.toCentre);
  let logLaw = logCentreDensity(view.own, area.size, view.offset);
  let logDepth = logDepthFactor(view.own, area.size, view.offset[DIMENSIONS] / model.radius);
  view.logDensity = select(logDepth + logLaw - log(height), LOG_ZERO, dot(tilt, tilt) > square);
  return view;
}

// Standard coordinates for the centre: z stands for the tilt mode + (xx z.x, yx z.x + yy z.y).
struct Chart {
  mode: vec2f,
  xx: f32,
  yx: f32,
  yy: f32,
  dof: f32,
  isFlat: bool,
  // What the integral of G over its peak would be in flat space, over 2π.
  flatArea: f32,
}

fn tiltAt(chart: Chart, z: vec2f) -> vec2f {
  return chart.mode + vec2f(chart.xx * z.x, chart.yx * z.x + chart.yy * z.y);
}

fn chartOf(area: Patch) -> Chart {
  var chart = Chart();
  let size = area.size;
  let law = centreLawOf(area.own, size);
  let factor = law.factor * (1.0 / model.radius);
  let trace = factor[0].x * factor[0].x + dot(factor[1].xy, factor[1].xy);
  let bend = area.own[DIMENSIONS][DIMENSIONS] / model.radius / model.radius;
  chart.dof = law.dof;
  let error = trace / chart.dof + 16.0 * bend;
  let tail = exp(-0.5 * chart.dof * log(1.0 + 0.05 * size / trace));
  chart.isFlat = error < FLATNESS && (chart.dof > 6.0 || error + tail < FLATNESS);
  chart.flatArea = factor[0].x * factor[1].y / (size * chart.dof);
  let scale = inverseSqrt((chart.dof + 2.0) * size);
  chart.xx = scale * factor[0].x;
  chart.yx = scale * factor[1].x;
  chart.yy = scale * factor[1].y;
  if (chart.isFlat) {
    return chart;
  }
  // The curvature of log G: that of flat space, and that of the factor in depth.
  let firmness = 1.0 / (model.depth * model.depth);
  let even = firmness * size * area.sunk + 3.0 * sqrt(size);
  let own = vec3f(area.own[0].x, area.own[1].x, area.own[1].y) / model.radius / model.radius;
  let slope = -chart.yx / chart.xx;
  let plain = vec3f(1.0 / (chart.xx * chart.xx), 0.0, 0.0) + vec3f(slope * slope, slope, 1.0) / (chart.yy * chart.yy);
  let curvature = plain + firmness * own + vec3f(even, 0.0, even);
  chart.xx = inverseSqrt(max(curvature.x - curvature.y * (curvature.y / curvature.z), 1e-7 * curvature.x));
  chart.yx = -curvature.y / curvature.z * chart.xx;
  chart.yy = inverseSqrt(curvature.z);
  // Two steps of Newton's method, each from four values of G.
  var gradient = vec2f(0.0);
  for (var probe = 0u; probe < 8u && 16.0 * bend > FLATNESS; probe++) {
    let z = select(vec2f(0.5, 0.0), vec2f(0.0, 0.5), (probe & 2u) != 0u) * select(1.0, -1.0, (probe & 1u) != 0u);
    gradient += 2.0 * z * max(-1e9, viewFrom(area, tiltAt(chart, z)).logDensity);
    if ((probe & 3u) == 3u) {
      let mode = tiltAt(chart, gradient);
      chart.mode = select(chart.mode, mode, dot(mode, mode) < 0.25);
      gradient = vec2f(0.0);
    }
  }
  return chart;
}

// The integral of G by the trapezoid rule on rings, against what flat space makes of it.
fn logCorrection(stats: Stats, size: f32, origin: vec4i) -> f32 {
  let area = patchOf(stats, size, origin);
  let chart = chartOf(area);
  if (size == 1.0 || chart.isFlat) {
    return 0.0;
  }
  let logPeak = viewFrom(area, chart.mode).logDensity;
  var total = RING_STEP / 12.0 * f32(RING_ANGLES);
  var added = 0.0;
  for (var place = RING_ANGLES; place < MOST_RINGS * RING_ANGLES; place++) {
    let ring = f32(place / RING_ANGLES);
    let turn = fract((f32(place % RING_ANGLES) + 0.25 * ring) / f32(RING_ANGLES));
    let radius = sinh(ring * RING_STEP);
    let z = -radius * vec2f(cos(TWO_PI * (turn - 0.5)), sin(TWO_PI * (turn - 0.5)));
    let logHeight = viewFrom(area, tiltAt(chart, z)).logDensity - logPeak;
    added += exp(clamp(logHeight, -80.0, 40.0)) * radius * cosh(ring * RING_STEP);
    if (place % RING_ANGLES == RING_ANGLES - 1u) {
      total += added;
      if (ring >= 6.0 && added <= 1e-6 * total) {
        break;
      }
      added = 0.0;
    }
  }
  let ratio = total * RING_STEP / f32(RING_ANGLES) * (chart.xx * chart.yy / chart.flatArea);
  return logPeak - viewFrom(area, vec2f(0.0)).logDensity + log(ratio);
}

// Draws the centre, from a Student-t and for a wide cluster by rejection against G, and then the covariance given it.
fn drawTheta(stats: Stats, size: f32, origin: vec4i) -> Drawn {
  let area = patchOf(stats, size, origin);
  let chart = chartOf(area);
  let dof = select(min(chart.dof, 10.0), chart.dof, chart.isFlat);
  let logBound = viewFrom(area, chart.mode).logDensity + 0.3;
  var view = View();
  for (var attempt = 1u; attempt <= MOST_TRIES; attempt++) {
    let fall = clamp(-2.0 * log(drawUniform()) / dof, 0.0, 60.0);
    let growth = select(exp(fall) - 1.0, fall * (1.0 + fall * (0.5 + fall / 6.0)), fall < 0.03);
    let angle = TWO_PI * (drawUniform() - 0.5);
    let radius = select(sqrt((dof + 2.0) * growth), 0.0, attempt == MOST_TRIES);
    view = viewFrom(area, tiltAt(chart, radius * vec2f(cos(angle), sin(angle))));
    let isBelow = log(drawUniform()) < view.logDensity + (0.5 * dof + 1.0) * fall - logBound;
    if (select(isBelow, view.logDensity > 0.5 * LOG_ZERO, chart.isFlat)) {
      break;
    }
  }
  if (DIMENSIONS > 2u) {
    view.offset.z = drawThirdOffset(view.own, size, view.offset);
    view.toCentre.w = -view.offset.z;
  }
  let theta = drawCovariance(view.own + outer(view.offset) * size, size + 1.0);
  return Drawn(displaced(origin, meanOf(stats) + view.toCentre), theta);
}

fn densityOf(centre: vec4i, theta: Theta) -> Density {
  var rows = whiteningOf(theta);
  rows[DIMENSIONS][DIMENSIONS] = 1.0 / (model.depth * model.radius);
  return Density(centre, product(rows, frameAt(directionOf(vec4f(centre)))), theta.logPeak);
}

fn storedReach(reach: vec4f) -> vec4f {
  let along = min(length(reach.xy), 2.0 * model.radius);
  return vec4f(vec3f(along * (1.0 + along / model.radius)), reach.z);
}

fn ownOffset(place: vec4i, reference: vec4i) -> vec4f {
  return applied(frameAt(directionOf(vec4f(reference))), offsetOf(place, reference));
}
