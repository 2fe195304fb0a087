// A kernel factor on one axis. Its law adds `fn logKernel(lag: f32, shape: vec2f) -> f32`.

struct Point {
  value: Coordinate,
}

struct Event {
  location: Coordinate,
  shape: vec2f,
  logPeak: f32,
}

fn logLikelihood(event: Event, point: Point) -> f32 {
  return event.logPeak + logKernel(difference(point.value, event.location), event.shape);
}
