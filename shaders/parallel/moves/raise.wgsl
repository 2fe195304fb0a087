// Raises whole clusters out of the background, or dissolves them, as src/moves/raise-cluster.ts does.
//
// Each cell of a randomly shifted grid goes to one anchor, by a rule that ignores the partition, and a neighbourhood
// is cut to its cell. No two moves so share a point, and each is reversible by itself.

const MOST_RAISE_TILES = 96u;

fn cellOf(point: vec4i) -> vec4u {
  let grid = sweep.rounds[stage.index];
  return ((vec4u(point + FARTHEST) + grid.shift) / grid.pitch) * vec4u(AXES);
}

// Two cells that share a claim lose a move, and no more.
fn claimOfCell(anchor: u32) -> u32 {
  let cell = cellOf(pointAt(anchor));
  return (cell.x + mixBits(cell.y + mixBits(cell.z + mixBits(cell.w + mixBits(u32(patternOf(anchor))))))) & sweep.claimMask;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn claimCells(invocation: Invocation) {
  let proposal = numberOf(invocation);
  let anchor = drawAnchor(proposal);
  if (anchor < sweep.pointCount && standInFor(anchor) == anchor) {
    let claim = claimOfCell(anchor);
    work.items[proposal] = vec2u(anchor, claim);
    atomicMax(&claims[claim], priorityOf(proposal));
  } else if (proposal < sweep.rounds[stage.index].proposals) {
    work.items[proposal] = vec2u(NONE);
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn pickRaises(invocation: Invocation) {
  let proposal = numberOf(invocation);
  if (proposal >= sweep.rounds[stage.index].proposals) {
    return;
  }
  let item = work.items[proposal];
  if (item.x == NONE || !holds(item.y, proposal)) {
    return;
  }
  let label = labels[item.x];
  if (label < BACKGROUND) {
    return;
  }
  if (label != BACKGROUND) {
    let cluster = clusters[label];
    // The proposal's chance is at most 1, so this refuses every cluster that the data support well.
    let logLeastRatio = logPosterior(cluster) + logLeastHeld(cluster) + sweep.logLeastTilt - f32(cluster.size) * sweep.logMostBackground;
    if (cluster.size > cluster.seen || (!LASTS && logLeastRatio > 0.1 - logThresholdOf(proposal))) {
      return;
    }
  }
  addJob(proposal);
}

// Lists the neighbourhood's points that are background or, flagged, in the anchor's cluster, nearest first. Returns the
// number of the latter, or NONE if the neighbourhood is too large, which it then is both before and after the move.
fn gatherNeighbours(anchor: u32, centre: vec4i, label: i32) -> u32 {
  let grid = sweep.rounds[stage.index];
  let radii = sweep.radii * grid.scale * exp(0.25 * drawNormals().x);
  let below = (vec4u(centre + FARTHEST) + grid.shift) % grid.pitch;
  let reach = vec4u(min(radii, vec4f(f32(FARTHEST))));
  let box = Box((centre - vec4i(min(below, reach))) * AXES, (centre + vec4i(min(grid.pitch - 1u - below, reach))) * AXES);
  let pattern = patternOf(anchor);
  var search = searchUnder(enclosing(leafOf(anchor / TILE_SIZE) >> 2u, box, pattern), box, pattern, 0u);
  var members = 0u;
  var count = 0u;
  var tiles = 0u;
  var leaf = findNext(&search);
  while (leaf != 0u) {
    let tile = nodes[leaf].tile;
    var own = labelsOneByOne(tile);
    let flagged = select(maskOf(&own, label), 0u, label == BACKGROUND);
    for (var left = flagged | maskOf(&own, BACKGROUND); left != 0u; left &= left - 1u) {
      let bit = firstTrailingBit(left);
      let number = TILE_SIZE * tile + bit;
      let place = placeOf(pointAt(number));
      let distance = length(offsetOf(place, centre) / radii);
      if (distance < 1.0 && number != anchor && patternOf(number) == pattern && all(place >= box.low) && all(place <= box.high)) {
        enlist(number, min(u32(distance * f32(BUCKETS)), BUCKETS - 1u), ((flagged >> bit) & 1u) == 1u);
        members += (flagged >> bit) & 1u;
        count++;
      }
    }
    tiles++;
    if (tiles > MOST_RAISE_TILES || count > MOST_MEMBERS || search.steps > 8u * MOST_RAISE_TILES) {
      return NONE;
    }
    leaf = findNext(&search);
  }
  return members;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn raiseClusters(invocation: Invocation) {
  let proposal = jobOf(invocation);
  if (proposal == NONE) {
    return;
  }
  startStream(ofThisRound(PROPOSAL_STREAM), proposal);
  let anchor = work.items[proposal].x;
  let centre = pointAt(anchor);
  let label = labels[anchor];
  let isRaising = label == BACKGROUND;
  let members = gatherNeighbours(anchor, placeOf(centre), label);
  if (members == NONE) {
    abandonJob();
    return;
  }
  if (!isRaising && members + 1u != clusters[label].size) {
    return;
  }

  // Grows a cluster from the anchor: at random, or along the one that is there.
  var cluster = clusterOf(anchor, centre);
  var logAgainst = logBackgroundAt(anchor, centre);
  for (var cursor = firstListed(); cursor.point != NONE;) {
    let link = links[cursor.point];
    let point = pointAt(cursor.point);
    let logBackground = logBackgroundAt(cursor.point, point);
    let logOdds = clamp(logOffered(offerOf(cluster), point) - logBackground, -20.0, 20.0);
    let joins = select(link >= FLAG, isSecondDrawn(logOdds, drawBits()), isRaising);
    logAgainst += logChanceOf(joins, logOdds);
    if (joins) {
      links[cursor.point] = link | FLAG;
      logAgainst += logBackground;
      addPoint(&cluster, point);
      admitPoint(&cluster, cursor.point, point);
    }
    cursor = advanced(cursor, link);
  }

  let before = select(heldBy(clusters[max(label, 0)]), UNDRAWN, isRaising);
  let joined = membersOf(vec2u(anchor), vec2u(NONE), false);
  let held = weighHeld(joined, vec3i(UNDRAWN, before, UNDRAWN));
  let lasting = weighLasting(joined, array(Drawn(), lastingOf(clusters[max(label, 0)]), Drawn()), vec3(isRaising));
  logAgainst -= logTiltsOf(joined).y + lasting.logFactors.y;
  // The dear correction gets a test of its own, after the rest has passed: delayed acceptance.
  let direction = select(-1.0, 1.0, isRaising);
  if (!(logThresholdOf(proposal) < direction * (logPosterior(cluster) + held.logFactors.y - logAgainst))) {
    return;
  }
  if (!(log(drawUniform()) <= direction * logCorrectionOf(cluster))) {
    return;
  }
  var newLabel = BACKGROUND;
  if (isRaising) {
    newLabel = i32(openSlot());
    clusters[newLabel] = holding(withLasting(cluster, lasting.events[1]), held.coordinates.y);
  } else {
    clusters[label].size = 0u;
  }
  labels[anchor] = newLabel;
  for (var cursor = firstListed(); cursor.point != NONE;) {
    let link = links[cursor.point];
    if (link >= FLAG) {
      labels[cursor.point] = newLabel;
    }
    cursor = advanced(cursor, link);
  }
}
