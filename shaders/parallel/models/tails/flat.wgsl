// Offsets from a place in flat space.

const IS_GLOBE = false;

struct Spot {
  place: vec4i,
}

fn spotAt(place: vec4i) -> Spot {
  return Spot(place);
}

// Of a vector with an entry for each stored coordinate.
fn onOwnAxes(stored: vec4f) -> vec4f {
  return stored;
}

fn offsetFrom(spot: Spot, point: vec4i) -> vec4f {
  return own(offsetOf(point, spot.place));
}

fn movedFrom(spot: Spot, offset: vec4f) -> Moved {
  return Moved(displaced(spot.place, offset), true);
}
