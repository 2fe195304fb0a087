// Splits a job's one molecule, or merges its two, by a Metropolis-Hastings step.
//
// Which rows are outliers is drawn first, and then held. A split deals the rows to the pair's two, in their order. The
// side that gets the head stays, with its label. The other leaves, takes any of its rows as head, and draws its label
// between the stayer's and the background. Every new molecule draws its position and τ from their conditional under a
// flat intensity, which leaves their marginal densities, the labels' intensities and the border's factors in the ratio.
//
// A merge is the reverse. If either molecule could have stayed, one is picked in proportion to its rows, which cancels
// the change in the chance of its head.

// A molecule that is being built up row by row.
struct Half {
  // Its rows so far, and its anchor from the start.
  cloud: Cloud,
  anchorOrder: i32,
  // Of the rows that the walk has passed: their number, the last one's order, and any one of them.
  size: f32,
  before: i32,
  anyRow: u32,
}

fn startHalf(anchor: u32, spot: Spot, origin: vec4i) -> Half {
  let cloud = cloudOfRow(rowOffset(anchor, origin), varianceGiven(anchor, drawIsOutlier(anchor, spot)));
  return Half(cloud, localisations[anchor].order, 0.0, NO_FRAME, anchor);
}

// What a half offers a row. It guides proposals only, so it may be approximate.
fn logHalfOffer(side: Half, row: Cloud, order: i32) -> f32 {
  let cloud = side.cloud;
  let spread = (optics.shape + 0.5 * sumOfAxes(cloud.squares)) / (optics.shape + 0.5 * ERROR_AXES * (cloud.count - 1.0));
  let variance = spread * (1.0 / row.weight + 1.0 / cloud.weight);
  let gap = row.mean - cloud.mean;
  let after = select(PAST_LAST_ROW, side.anchorOrder, order < side.anchorOrder);
  return logBlink(side.before, order, after, cloud.count + 1.0) - 0.5 * (ERROR_AXES * log(variance) + dot(gap, gap) / variance);
}

struct Division {
  one: Half,
  two: Half,
  // The log of the halves' weights for their counts and frames, over the union's and over the chance of the deal.
  logRatio: f32,
}

// Deals at random for a split, and as things are for a merge. The ratio is -LOG_ZERO if two rows share a frame.
fn dealRows(anchors: vec2u, heads: vec2u, origin: vec4i) -> Division {
  let first = spotOf(heads.x);
  let second = spotOf(heads.y);
  var one = startHalf(anchors.x, first, origin);
  var two = startHalf(anchors.y, second, origin);
  var logRatio = 0.0;
  var before = NO_FRAME;
  for (var walk = walkOfUnion(heads); takeRow(&walk);) {
    if (walk.order == before) {
      return Division(one, two, -LOG_ZERO);
    }
    var isSecond = walk.row == anchors.y;
    var row = Cloud();
    if (all(anchors != vec2u(walk.row))) {
      let own = Spot(select(first.centre, second.centre, walk.isSecond), select(first.spreads, second.spreads, walk.isSecond));
      row = cloudOfRow(rowOffset(walk.row, origin), varianceGiven(walk.row, drawIsOutlier(walk.row, own)));
      let logOdds = clamp(logHalfOffer(two, row, walk.order) - logHalfOffer(one, row, walk.order), -16.0, 16.0);
      isSecond = select(walk.isSecond, isSecondDrawn(logOdds, drawBits()), heads.x == heads.y);
      logRatio -= logChanceOf(isSecond, logOdds);
    }
    memberships[walk.row].flag = u32(isSecond);
    var taker = one;
    if (isSecond) {
      taker = two;
    }
    taker.cloud = pooledClouds(taker.cloud, row);
    taker.size += 1.0;
    taker.anyRow = select(taker.anyRow, walk.row, drawUniform() * taker.size <= 1.0);
    logRatio += logBlink(taker.before, walk.order, PAST_LAST_ROW, taker.size);
    logRatio -= logBlink(before, walk.order, PAST_LAST_ROW, one.size + two.size + 1.0);
    taker.before = walk.order;
    before = walk.order;
    if (isSecond) {
      two = taker;
    } else {
      one = taker;
    }
  }
  return Division(one, two, logRatio);
}

// Lists each row of the union under the first or the second of `takers`, by its flag. They are one for a merge.
fn relistRows(heads: vec2u, takers: vec2u) {
  var lasts = vec2u(NONE);
  for (var walk = walkOfUnion(heads); takeRow(&walk);) {
    let isSecond = memberships[walk.row].flag == 1u && takers.x != takers.y;
    appendRow(select(takers.x, takers.y, isSecond), select(lasts.x, lasts.y, isSecond), walk.row);
    lasts = select(lasts, vec2u(walk.row), vec2(!isSecond, isSecond));
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn divideMolecules(invocation: Invocation) {
  let anchors = startPair(invocation, DIVIDE_STREAM);
  if (anchors.x == NONE) {
    return;
  }
  let heads = headsOfPair(anchors);
  let isSplit = heads.x == heads.y;
  let own = vec2i(labels[heads.x], labels[heads.y]);
  if (own.x != own.y && min(own.x, own.y) != BACKGROUND) {
    return;
  }
  let origin = rowPlace(anchors.x);
  let division = dealRows(anchors, heads, origin);
  if (division.logRatio > -0.5 * LOG_ZERO) {
    return;
  }
  let whole = pooledClouds(division.one.cloud, division.two.cloud);
  let keeps = vec2(isKeeperRow(heads.x), isKeeperRow(heads.y));
  var secondStays = memberships[heads.x].flag == 1u;
  if (!isSplit) {
    let isPicked = drawUniform() * whole.count <= division.two.size;
    secondStays = select(select(isPicked, keeps.y, any(keeps)), own.x == BACKGROUND, own.x != own.y);
  }
  var stayer = division.one;
  var leaver = division.two;
  if (secondStays) {
    stayer = division.two;
    leaver = division.one;
  }
  let head = select(heads.x, heads.y, secondStays);
  let label = max(own.x, own.y);
  let other = select(select(heads.y, heads.x, secondStays), leaver.anyRow, isSplit);

  var kept = whole;
  var apart = spotOf(other);
  if (isSplit) {
    kept = stayer.cloud;
    apart = drawSpot(leaver.cloud, origin);
  }
  let spot = drawSpot(kept, origin);
  let logBackground = logBackgroundOfSource(other, apart.centre);
  let logBeside = select(logLabelTerm(label, other, apart.centre), 2.0 * LOG_ZERO, label == BACKGROUND);
  let drawnLabel = select(BACKGROUND, label, isSecondDrawn(logBeside - logBackground, drawBits()));
  let isChoice = !any(keeps) && select(min(own.x, own.y), drawnLabel, isSplit) == label;
  let logClouds = logCloud(stayer.cloud) + logCloud(leaver.cloud) - logCloud(whole);
  let logHeads = select(log(whole.count / stayer.size), 0.0, isChoice);
  let logSplit = division.logRatio + logClouds + logHeads + optics.logAnother + logEither(logBackground, logBeside) + logBorder(head, apart, leaver.size);
  let was = spotOf(head);
  let logBorders = logBorder(head, spot, kept.count) - logBorder(head, was, f32(memberships[head].size));
  let logMoved = logLabelTerm(label, head, spot.centre) - logLabelTerm(label, head, was.centre) + logBorders;
  let mayLie = isInWindow(spot.centre) && (!isSplit || isInWindow(apart.centre));
  if (!mayLie || !(log(drawUniform()) < logMoved + select(-logSplit, logSplit, isSplit))) {
    return;
  }

  let takers = vec2u(head, select(head, other, isSplit));
  relistRows(heads, select(takers, takers.yx, secondStays));
  memberships[head].size = u32(kept.count);
  storeSpot(head, spot);
  memberships[other].size = select(0u, u32(leaver.size), isSplit);
  storeSpot(other, apart);
  labels[other] = select(EXCLUDED, drawnLabel, isSplit);
}
