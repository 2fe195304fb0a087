// The sequence likelihood. Times, offsets and widths are in units of the recording's length.

struct Point {
  time: Coordinate,
  neuron: u32,
}

struct Event {
  logWeight: f32,
  time: Coordinate,
  // 1 / warp, and the logarithm of its size.
  speed: f32,
  logSpeed: f32,
  // Where the responses of the event's type begin.
  firstResponse: u32,
}

// How one neuron responds to one type of sequence.
struct Response {
  offset: f32,
  inverseWidth: f32,
  logPeak: f32,
}

@group(1) @binding(0) var<storage, read> points: array<Point>;
@group(1) @binding(1) var<storage, read> events: array<Event>;
@group(1) @binding(2) var<storage, read> responses: array<Response>;

fn logLikelihood(event: Event, point: Point) -> f32 {
  let response = responses[event.firstResponse + point.neuron];
  let gap = (difference(point.time, event.time) * event.speed - response.offset) * response.inverseWidth;
  return max(response.logPeak + event.logSpeed - 0.5 * gap * gap, LOG_ZERO);
}
