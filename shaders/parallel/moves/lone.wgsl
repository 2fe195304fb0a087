// Each point that is background or alone in its cluster draws between those two states. Its conditional depends on no
// other such point, so all may draw at once.

fn weighAlone(number: u32, coordinate: i32) -> Held {
  startStream(LONE_STREAM, number);
  return weighLone(number, coordinate);
}

// With a held coordinate, a point's odds depend on its state. A coin then says which of the two states it may leave.
fn drawsAlone(number: u32, key: vec2u, coordinate: i32) -> bool {
  var point = vec4i(0);
  if (HAS_MARKS) {
    point = pointAt(number);
  }
  let own = enter(patternOf(number));
  var logOdds = own.logNew + logTiltAt(number) + logSingle(point) + logSingleShift(point) - logBackgroundAt(number, point);
  if (HOLDS) {
    logOdds += weighAlone(number, coordinate).logFactors.x;
    let mayStart = drawUniform() < 0.5;
    if (mayStart != (coordinate == UNDRAWN)) {
      return mayStart;
    }
  }
  return isSecondDrawn(logOdds, randomBits(key, number));
}

// An invocation ends one slot's cluster, and starts those of one tile. No point can be subject to both.
@compute @workgroup_size(WORKGROUP_SIZE)
fn flipLonePoints(invocation: Invocation) {
  let own = numberOf(invocation);
  let key = keyOf(LONE_STREAM);
  if (own < sweep.clusterCount && clusters[own].size == 1u) {
    let number = keeperOf(clusters[own].keeperBits, 0u);
    if (((sweep.loneMask >> (number % TILE_SIZE)) & 1u) == 1u && !drawsAlone(number, key, heldBy(clusters[own]))) {
      labels[number] = BACKGROUND;
      clusters[own].size = 0u;
    }
  }
  if (own >= sweep.tileCount) {
    return;
  }
  var born = 0u;
  for (var left = sweep.loneMask; left != 0u; left &= left - 1u) {
    let bit = firstTrailingBit(left);
    let number = TILE_SIZE * own + bit;
    born |= u32(number < sweep.pointCount && drawsAlone(number, key, UNDRAWN)) << bit;
  }
  for (; born != 0u; born &= born - 1u) {
    let number = TILE_SIZE * own + firstTrailingBit(born);
    if (labels[number] == BACKGROUND) {
      let slot = openSlot();
      clusters[slot] = holding(clusterOf(number, pointAt(number)), weighAlone(number, UNDRAWN).coordinates.x);
      labels[number] = i32(slot);
    }
  }
}
