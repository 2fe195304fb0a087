// The likelihood of a document: its time, its length, and a lookup for its author and each of its different words.
// An event's log probabilities are a hash table of those that the host has drawn. A document with a word that is not
// in the table has been ruled out for that event.

struct Point {
  time: Coordinate,
  firstItem: u32,
  endItem: u32,
  length: f32,
  // If lengths are modelled: the log Poisson probability of the length at a mean equal to it.
  logConstant: f32,
}

// A word or the author. Each carries a share of the offset, which keeps the running sum small and so precise.
struct Item {
  key: i32,
  count: f32,
  logOffset: f32,
}

struct Event {
  logWeight: f32,
  logPeak: f32,
  centre: Coordinate,
  inverseWidth: f32,
  // The event has no documents before `start` or from `end` on.
  start: Coordinate,
  end: Coordinate,
  // Zero if lengths are not modelled.
  meanLength: f32,
  firstCell: u32,
  // The table has 2^(32 - shift) cells, of which at least half are free.
  shift: u32,
}

struct Cell {
  key: i32,
  logProbability: f32,
}

const FREE: i32 = -1;

@group(1) @binding(0) var<storage, read> points: array<Point>;
@group(1) @binding(1) var<storage, read> events: array<Event>;
@group(1) @binding(2) var<storage, read> items: array<Item>;
@group(1) @binding(3) var<storage, read> cells: array<Cell>;

fn logLikelihood(event: Event, point: Point) -> f32 {
  if (difference(point.time, event.start) < 0.0 || difference(point.time, event.end) >= 0.0) {
    return LOG_ZERO;
  }
  let z = difference(point.time, event.centre) * event.inverseWidth;
  var total = event.logPeak - 0.5 * z * z + point.logConstant;
  if (event.meanLength > 0.0) {
    total += point.length * log(event.meanLength / max(point.length, 1.0)) + (point.length - event.meanLength);
  }
  let mask = 0xffffffffu >> event.shift;
  for (var at = point.firstItem; at < point.endItem; at++) {
    let item = items[at];
    var place = (u32(item.key) * 0x9e3779b1u) >> event.shift;
    var cell = cells[event.firstCell + place];
    while (cell.key != item.key) {
      if (cell.key == FREE) {
        return LOG_ZERO;
      }
      place = (place + 1u) & mask;
      cell = cells[event.firstCell + place];
    }
    total += item.count * (cell.logProbability - item.logOffset);
  }
  return max(total, LOG_ZERO);
}
