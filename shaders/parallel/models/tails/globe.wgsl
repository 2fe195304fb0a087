// Offsets from a place on the globe, in Lambert's projection, as in src/models/gaussian/tails/chart.ts.

const IS_GLOBE = true;

struct Spot {
  place: vec4i,
  frame: mat4x4f,
}

fn spotAt(place: vec4i) -> Spot {
  return Spot(place, frameAt(directionOf(vec4f(place))));
}

// Of a vector with an entry for each stored coordinate.
fn onOwnAxes(stored: vec4f) -> vec4f {
  return stored.yzww;
}

fn offsetFrom(spot: Spot, point: vec4i) -> vec4f {
  let stored = offsetOf(point, spot.place);
  let level = applied(spot.frame, stored).xy;
  let bearing = select(vec2f(1.0, 0.0), level / max(length(level), 1e-6), length(level) > 1e-6);
  return own(vec4f(bearing * length(stored.xyz), stored.w, 0.0));
}

// Nothing lies beyond the antipode.
fn movedFrom(spot: Spot, offset: vec4f) -> Moved {
  let half = length(clamp(offset.xy / (2.0 * model.radius), vec2f(-2.0), vec2f(2.0)));
  let share = min(half * half, 1.0);
  let along = sqrt(1.0 - share) * (offset.x * spot.frame[0] + offset.y * spot.frame[1]);
  let stored = along - 2.0 * share * model.radius * spot.frame[DIMENSIONS] + vec4f(0.0, 0.0, 0.0, offset.z);
  return Moved(displaced(spot.place, stored), half < 1.0);
}
