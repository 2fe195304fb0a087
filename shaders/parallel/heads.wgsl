// The tilt that a cluster gets from its earliest observed point, as src/process/heads.ts describes.
//
// A kernel may bind only eight arrays, so `floors` goes on after its last tile with two numbers for each point: one that
// rises with its place in time, and its log tilt.

fn headAt(number: u32) -> vec2f {
  let at = TILE_SIZE * sweep.tileCount + 2u * number;
  return vec2f(floors[at], floors[at + 1u]);
}

fn logTiltAt(number: u32) -> f32 {
  return headAt(number).y;
}

// Those of a job's two halves, of which the first may be empty, and what they exceed that of their union by.
fn logTiltsOf(members: Members) -> vec3f {
  var ranks = vec2f(3e38);
  var logTilts = vec2f(0.0);
  for (var walk = members; stepOn(&walk);) {
    if (walk.point < sweep.pointCount) {
      let head = headAt(walk.point);
      let isEarlier = walk.isIn.xy & (head.xx < ranks);
      ranks = select(ranks, head.xx, isEarlier);
      logTilts = select(logTilts, head.yy, isEarlier);
    }
  }
  return vec3f(logTilts, select(logTilts.x, logTilts.y, ranks.y > ranks.x));
}
