// Every point but the keepers draws its parent, among the background and the events listed for its tile. No cluster is
// born or emptied, so the draws are independent. A point whose parent is not listed stays with it: leaving out far
// events then restricts the move and does not change the posterior.
//
// The options race: each gets its log weight less that of an exponential draw of its own, and the largest wins. The
// order of a list, which differs from run to run, so plays no part.

// A point whose unlisted parent's term is below this share of the floor, as after a random start, may leave it.
const LOG_NEGLIGIBLE_SHARE = -20.0;
const MOST_LIST_STEPS = 4000u;

// Four points. An invocation takes two such runs, so that each event that it loads serves eight.
struct Run {
  points: array<vec4i, 4>,
  numbers: vec4u,
  patterns: vec4i,
  keys: vec4u,
  before: vec4i,
  // Whether the present parent has been among the options.
  isListed: vec4<bool>,
  best: vec4f,
  parent: vec4i,
  intensity: Intensity,
}

// Sums of positive terms that do not depend on their order. A term is cut into digits of 18 bits at fixed places, and
// the digits of the highest two places that have been seen are added up, each as a whole number.
struct Intensity {
  place: vec4f,
  high: vec4u,
  low: vec4u,
}

const DIGIT_BITS = 18.0;
const DIGIT = 262144.0;

fn withTerms(sum: Intensity, logTerms: vec4f) -> Intensity {
  let bits = max(logTerms, vec4f(-1e4)) * 1.44269504;
  let place = max(sum.place, floor(bits / DIGIT_BITS));
  let own = floor(bits / DIGIT_BITS);
  let value = exp2(bits - own * DIGIT_BITS);
  let digits = Intensity(own, vec4u(value), vec4u(fract(value) * DIGIT));
  return Intensity(place, digitAt(sum, place) + digitAt(digits, place), digitAt(sum, place - 1.0) + digitAt(digits, place - 1.0));
}

fn digitAt(sum: Intensity, place: vec4f) -> vec4u {
  return select(select(vec4u(0u), sum.low, sum.place - 1.0 == place), sum.high, sum.place == place);
}

// -log of an exponential draw. A small draw decides a rare outcome, so it keeps all its bits.
fn handicaps(keys: vec4u) -> vec4f {
  var x = (keys ^ (keys >> vec4u(16u))) * 0x7feb352du;
  x = (x ^ (x >> vec4u(15u))) * 0x846ca68bu;
  let u = min((vec4f(vec4i(x >> vec4u(1u))) + 0.5) / 2147483648.0, vec4f(0.99999994));
  return -log(select(-log(1.0 - u), u * (1.0 + u * (0.5 + u / 3.0)), u < vec4f(0.02)));
}

fn startRun(first: u32, sumsIntensity: bool) -> Run {
  var run = Run();
  var logBackground = vec4f();
  let key = keyOf(PARENT_STREAM);
  run.numbers = first + vec4u(0u, 1u, 2u, 3u);
  for (var i = 0u; i < 4u; i++) {
    run.points[i] = pointAt(first + i);
    run.patterns[i] = patternOf(first + i);
    run.keys[i] = randomBits(key, first + i);
    logBackground[i] = logBackgroundAt(first + i, run.points[i]);
  }
  run.before = labelFours[first / 4u];
  run.isListed = run.before < vec4i(0);
  run.best = logBackground + handicaps(run.keys);
  run.parent = vec4i(BACKGROUND);
  if (sumsIntensity) {
    run.intensity = withTerms(Intensity(vec4f(LOG_ZERO), vec4u(0u), vec4u(0u)), logBackground);
  }
  return run;
}

fn offerEvent(run: ptr<function, Run>, rank: u32, event: Event, density: Density, sumsIntensity: bool) {
  var logDensities = vec4f();
  for (var i = 0u; i < 4u; i++) {
    pointInHand = (*run).numbers[i];
    logDensities[i] = logDensity(density, (*run).points[i]);
  }
  if (HAS_PATTERNS) {
    logDensities = select(vec4f(2.0 * LOG_ZERO), logDensities, (*run).patterns == vec4i(event.pattern));
  }
  let isKeeper = (*run).numbers == vec4u(event.keeper);
  let drawn = event.logDiscounted + logDensities + handicaps((*run).keys + (rank + 1u) * GOLDEN_STEP);
  var score = select(drawn, vec4f(-LOG_ZERO), isKeeper);
  if (HAS_HEADS) {
    // No head changes: the earliest members stay, and no point as early joins.
    let times = vec4i((*run).points[0][LAST], (*run).points[1][LAST], (*run).points[2][LAST], (*run).points[3][LAST]);
    let held = select(vec4f(4.0 * LOG_ZERO), vec4f(-LOG_ZERO), (*run).before == vec4i(event.slot));
    score = select(score, held, times <= vec4i(event.earliest));
  }
  let wins = (score > (*run).best) | ((score == (*run).best) & (vec4i(i32(rank)) > (*run).parent));
  (*run).best = max(score, (*run).best);
  (*run).parent = select((*run).parent, vec4i(i32(rank)), wins);
  (*run).isListed |= (*run).before == vec4i(event.slot);
  if (sumsIntensity) {
    (*run).intensity = withTerms((*run).intensity, event.logWeight + logDensities);
  }
}

fn bitsOf(flags: vec4<bool>) -> u32 {
  return dot(vec4u(flags), vec4u(1u, 2u, 4u, 8u));
}

fn logIntensitiesOf(run: Run) -> vec4f {
  let sum = run.intensity;
  return (sum.place * DIGIT_BITS + log2(max(vec4f(sum.high) + vec4f(sum.low) / DIGIT, vec4f(1.0)))) * 0.69314718;
}

fn drawEightParents(invocation: Invocation, sumsIntensity: bool) {
  let first = 8u * numberOf(invocation);
  if (first >= sweep.pointCount) {
    return;
  }
  var one = startRun(first, sumsIntensity);
  var two = startRun(first + 4u, sumsIntensity);
  // The nodes have this too, but a kernel may bind only eight arrays.
  let leaf = index[sweep.firstLeaf + first / TILE_SIZE];
  var heads = array<u32, LEVELS>();
  var filled = 0u;
  for (var level = 0u; level < LEVELS; level++) {
    if (level == 0u || heightOf(level - 1u) < sweep.treeDepth) {
      heads[level] = index[leaf >> heightOf(level)];
      filled |= u32(heads[level] != 0u) << level;
    }
  }
  var entry = 0u;
  var steps = 0u;
  if (filled != 0u) {
    loop {
      if (entry == 0u) {
        for (var level = 0u; level < LEVELS; level++) {
          entry = select(entry, heads[level], firstTrailingBit(filled) == level);
        }
        filled &= filled - 1u;
      }
      let rank = entries[entry].event;
      let event = events[rank];
      let density = densityOf(loadPlace(event.centre), event.theta);
      offerEvent(&one, rank, event, density, sumsIntensity);
      offerEvent(&two, rank, event, density, sumsIntensity);
      entry = entries[entry].next;
      steps++;
      continuing {
        break if steps > MOST_LIST_STEPS || entry + filled == 0u;
      }
    }
  }
  if (steps > MOST_LIST_STEPS) {
    atomicStore(&totals[LONG_LIST_TOTAL], 1u);
  }

  var logIntensities = array<vec4f, 2>(logIntensitiesOf(one), logIntensitiesOf(two));
  for (var left = bitsOf(!one.isListed) | (bitsOf(!two.isListed) << 4u); left != 0u; left &= left - 1u) {
    let number = first + firstTrailingBit(left);
    let rank = index[sweep.firstRank + u32(labelFours[number / 4u][number % 4u])];
    let event = events[rank];
    let point = pointAt(number);
    let logTerm = event.logWeight + logDensity(densityOf(loadPlace(event.centre), event.theta), point);
    let isHeld = number == event.keeper || (HAS_HEADS && point[LAST] <= event.earliest);
    let isStuck = isHeld || logTerm > sweep.logLeastFloor + logSingle(point) + LOG_NEGLIGIBLE_SHARE;
    let inOne = one.numbers == vec4u(number);
    let inTwo = two.numbers == vec4u(number);
    one.parent = select(one.parent, vec4i(i32(rank)), inOne & (vec4(isStuck) | (one.best < vec4f(0.5 * LOG_ZERO))));
    two.parent = select(two.parent, vec4i(i32(rank)), inTwo & (vec4(isStuck) | (two.best < vec4f(0.5 * LOG_ZERO))));
    logIntensities[0] = select(logIntensities[0], max(logIntensities[0], vec4f(logTerm)), inOne);
    logIntensities[1] = select(logIntensities[1], max(logIntensities[1], vec4f(logTerm)), inTwo);
  }
  let isOne = one.before >= vec4i(BACKGROUND);
  let isTwo = two.before >= vec4i(BACKGROUND);
  labelFours[first / 4u] = select(one.before, one.parent, isOne);
  labelFours[first / 4u + 1u] = select(two.before, two.parent, isTwo);
  if (sumsIntensity) {
    let bound = vec4u(sweep.pointCount);
    let ofOne = select(vec4f(0.0), logIntensities[0], one.numbers < bound);
    let total = dot(ofOne + select(vec4f(0.0), logIntensities[1], two.numbers < bound), vec4f(1.0));
    addToTotal(TOTAL_SPACING * (1u + invocation.group.x % INTENSITY_TOTALS), total);
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn drawParents(invocation: Invocation) {
  drawEightParents(invocation, false);
}

// Also sums log λ(x) over the points, for the trace.
@compute @workgroup_size(WORKGROUP_SIZE)
fn drawParentsAndScore(invocation: Invocation) {
  drawEightParents(invocation, true);
}
