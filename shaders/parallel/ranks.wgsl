// Numbers the clusters in the order of their keepers, which owes nothing to the order in which slots were handed out
// and keeps neighbours close in memory.

struct Block {
  // Its keepers: their number, and the number before it.
  count: u32,
  before: u32,
  masks: array<u32, BLOCK_TILES>,
}

struct AtomicBlock {
  count: atomic<u32>,
  before: u32,
  masks: array<atomic<u32>, BLOCK_TILES>,
}

@group(0) @binding(17) var<storage, read_write> blocks: array<Block>;
@group(0) @binding(17) var<storage, read_write> atomicBlocks: array<AtomicBlock>;

var<workgroup> counted: array<u32, WORKGROUP_SIZE>;

// Empties the blocks and the nodes' lists of events.
@compute @workgroup_size(WORKGROUP_SIZE)
fn clearIndex(invocation: Invocation) {
  let own = numberOf(invocation);
  if (own == 0u) {
    census.slots = min(atomicLoad(&work.slotCount), sweep.slotCapacity);
  }
  if (own * BLOCK_TILES < sweep.tileCount) {
    blocks[own] = Block();
  }
  for (var i = 0u; i < 32u; i++) {
    if (32u * own + i < sweep.firstLeaf) {
      index[32u * own + i] = 0u;
    }
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn markKeepers(invocation: Invocation) {
  let slot = numberOf(invocation);
  if (slot >= census.slots || clusters[slot].size == 0u) {
    return;
  }
  let keeper = keeperOf(clusters[slot].keeperBits, 0u);
  let tile = keeper / TILE_SIZE;
  atomicAdd(&atomicBlocks[tile / BLOCK_TILES].count, 1u);
  atomicOr(&atomicBlocks[tile / BLOCK_TILES].masks[tile % BLOCK_TILES], 1u << (keeper % TILE_SIZE));
}

// One workgroup, each member of which takes a run of blocks.
@compute @workgroup_size(WORKGROUP_SIZE)
fn countKeepers(@builtin(local_invocation_index) member: u32) {
  let blockCount = (sweep.tileCount + BLOCK_TILES - 1u) / BLOCK_TILES;
  let run = (blockCount + WORKGROUP_SIZE - 1u) / WORKGROUP_SIZE;
  let end = min(blockCount, (member + 1u) * run);
  var count = 0u;
  for (var i = member * run; i < end; i++) {
    count += blocks[i].count;
  }
  counted[member] = count;
  workgroupBarrier();
  var before = 0u;
  for (var other = 0u; other < member; other++) {
    before += counted[other];
  }
  for (var i = member * run; i < end; i++) {
    blocks[i].before = before;
    before += blocks[i].count;
  }
  if (member == WORKGROUP_SIZE - 1u) {
    census.clusters = before;
    launch(CLUSTERS_LAUNCH, before);
    launch(SLOTS_LAUNCH, census.slots);
  }
}

fn rankOf(keeper: u32) -> u32 {
  let tile = keeper / TILE_SIZE;
  let own = tile / BLOCK_TILES;
  var rank = blocks[own].before;
  for (var i = 0u; i < BLOCK_TILES; i++) {
    let below = select(0xffffffffu, (1u << (keeper % TILE_SIZE)) - 1u, i == tile % BLOCK_TILES);
    rank += select(0u, countOneBits(blocks[own].masks[i] & below), i <= tile % BLOCK_TILES);
  }
  return rank;
}
