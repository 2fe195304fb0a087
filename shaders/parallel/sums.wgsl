// Works out every cluster from the labels. Each tile adds its part of each cluster to integer sums, so a cluster may
// be of any size and the result does not depend on the order. Stage 0 is the start of a sweep, and 1 its end.

const SIZE_WORD = 0u;
const IMPUTED_WORD = 1u;
const KEEPER_WORD = 2u;
const FIRST_IMPUTED_WORD = 3u;
// Bounds are held as distances from the far end, so that all words start at 0 and only grow.
const BOX_WORDS = 4u;
const FIXED_WORDS = BOX_WORDS + 2u * WIDTH;
const SUM_WORDS = FIXED_WORDS + 2u * SUMS;

@group(0) @binding(14) var<storage, read_write> sums: array<array<u32, SUM_WORDS>>;
@group(0) @binding(14) var<storage, read_write> atomicSums: array<array<atomic<u32>, SUM_WORDS>>;
@group(0) @binding(15) var<storage, read_write> sizes: array<u32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn sumTiles(invocation: Invocation) {
  let tile = numberOf(invocation) + select(sweep.firstUnsummed, 0u, stage.index == 1u);
  if (tile >= select(sweep.imputedTileEnd, sweep.tileCount, stage.index == 1u)) {
    return;
  }
  let unit = sweep.sumUnits[stage.index];
  var own = labelsOfTile(tile);
  var slot = slotAfter(&own, BACKGROUND);
  if (slot == i32(NONE)) {
    return;
  }
  loop {
    let origin = loadPlace(events[slot].centre);
    let members = maskOf(&own, slot);
    var total = array<f32, SUMS>();
    var box = Box(vec4i(FARTHEST), vec4i(-FARTHEST));
    var keeper = 0u;
    var left = members;
    loop {
      let number = TILE_SIZE * tile + firstTrailingBit(left);
      let point = pointAt(number);
      let terms = termsOf(point, origin, unit);
      for (var i = 0u; i < SUMS; i++) {
        total[i] += terms[i];
      }
      box = Box(min(box.low, placeInTree(number, point)), max(box.high, placeInTree(number, point)));
      keeper = max(keeper, keeperBits(number, stage.index));
      left &= left - 1u;
      continuing {
        break if left == 0u;
      }
    }
    atomicAdd(&atomicSums[slot][select(SIZE_WORD, IMPUTED_WORD, tile >= sweep.tileCount)], countOneBits(members));
    if (tile < sweep.tileCount) {
      atomicMax(&atomicSums[slot][KEEPER_WORD], keeper);
      for (var d = 0u; d < WIDTH; d++) {
        atomicMax(&atomicSums[slot][BOX_WORDS + 2u * d], u32(FARTHEST - box.low[d]));
        atomicMax(&atomicSums[slot][BOX_WORDS + 2u * d + 1u], u32(FARTHEST + box.high[d]));
      }
    } else {
      atomicMax(&atomicSums[slot][FIRST_IMPUTED_WORD], TILE_SIZE * tile + firstLeadingBit(members));
    }
    for (var i = 0u; i < SUMS; i++) {
      let fixed = toFixed(total[i]);
      let high = highPart(fixed, atomicAdd(&atomicSums[slot][FIXED_WORDS + 2u * i], fixed.x));
      if (high != 0u) {
        atomicAdd(&atomicSums[slot][FIXED_WORDS + 2u * i + 1u], high);
      }
    }
    slot = slotAfter(&own, slot);
    continuing {
      break if slot == i32(NONE);
    }
  }
}

// Turns the sums into clusters, and leaves them at zero unless they wait for imputed points.
@compute @workgroup_size(WORKGROUP_SIZE)
fn settleClusters(invocation: Invocation) {
  let slot = numberOf(invocation);
  if (slot >= select(sweep.clusterCount, census.clusters, stage.index == 1u)) {
    return;
  }
  let words = sums[slot];
  if (stage.index == 0u || sweep.keepsSums == 0u) {
    sums[slot] = array<u32, SUM_WORDS>();
  }
  var cluster = Cluster();
  cluster.seen = words[SIZE_WORD];
  cluster.size = cluster.seen + words[IMPUTED_WORD];
  cluster.keeperBits = words[KEEPER_WORD];
  cluster.firstImputed = select(NONE, words[FIRST_IMPUTED_WORD], cluster.size > cluster.seen);
  cluster.identity = events[slot].identity;
  cluster.pattern = patternOf(keeperOf(cluster.keeperBits, stage.index));
  cluster.origin = events[slot].centre;
  var box = Box();
  for (var d = 0u; d < WIDTH; d++) {
    box.low[d] = FARTHEST - i32(words[BOX_WORDS + 2u * d]);
    box.high[d] = i32(words[BOX_WORDS + 2u * d + 1u]) - FARTHEST;
  }
  cluster.low = storePlace(box.low);
  cluster.high = storePlace(box.high);
  var total = array<f32, SUMS>();
  var largest = 0.0;
  for (var i = 0u; i < SUMS; i++) {
    total[i] = fromFixed(vec2u(words[FIXED_WORDS + 2u * i], words[FIXED_WORDS + 2u * i + 1u]));
    largest = max(largest, abs(total[i]));
  }
  cluster.stats = statsOfSums(total, f32(max(cluster.size, 1u)), sweep.sumUnits[stage.index]);
  if (cluster.size == 1u) {
    // Its event may lie very far from a lone point, whose own place is then the better origin.
    let point = pointAt(keeperOf(cluster.keeperBits, stage.index));
    let held = heldBy(cluster);
    cluster.origin = storePlace(point);
    cluster = holding(cluster, held);
    cluster.stats = statsOf(point, point);
  } else if (largest >= 0.99 * FIXED_MOST) {
    atomicOr(&work.faults, SUM_OVERFLOW);
  }
  if (LASTS && stage.index == 0u) {
    cluster = renewed(cluster, events[slot]);
  }
  clusters[slot] = cluster;
  sizes[slot] = cluster.size;
}
