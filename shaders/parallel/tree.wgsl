// Searches of the k-d tree of tiles. Node 1 is the root, node n has children 2n and 2n + 1, and all leaves are
// `sweep.treeDepth` below the root. A search keeps to one pattern.

struct Search {
  box: Box,
  pattern: i32,
  // The next node to test, or 0 at the end, and the root of the subtree that is searched.
  node: u32,
  top: u32,
  // Nodes from this one on are found, not entered.
  firstFound: u32,
  steps: u32,
}

fn boxOf(node: u32) -> Box {
  return Box(loadPlace(nodes[node].low), loadPlace(nodes[node].high));
}

fn leafOf(tile: u32) -> u32 {
  return nodes[tile].leaf;
}

fn hasPattern(node: u32, pattern: i32) -> bool {
  return !HAS_PATTERNS || (nodes[node].patterns[0] <= pattern && pattern <= nodes[node].patterns[1]);
}

// An ancestor of `start` in one pattern whose box holds `box` strictly, or the root. Splits keep the rest of that
// pattern out of the box.
fn enclosing(start: u32, box: Box, pattern: i32) -> u32 {
  var node = max(start, 1u);
  loop {
    let own = boxOf(node);
    if (node == 1u || all(((own.low < box.low) & (own.high > box.high)) | (AXES == vec4i(0)))) {
      break;
    }
    node = max(node >> 2u, 1u);
  }
  let isPure = !HAS_PATTERNS || (nodes[node].patterns[0] == pattern && nodes[node].patterns[1] == pattern);
  return select(1u, node, isPure);
}

// Finds the nodes `height` above the leaves that meet a box, from left to right.
fn searchUnder(top: u32, box: Box, pattern: i32, height: u32) -> Search {
  let firstFound = 1u << (sweep.treeDepth - height);
  let start = top >> u32(max(0, i32(firstLeadingBit(top)) - i32(sweep.treeDepth - height)));
  return Search(box, pattern, start, start, firstFound, 0u);
}

// The next node found, or 0.
fn findNext(search: ptr<function, Search>) -> u32 {
  var found = 0u;
  loop {
    let node = (*search).node;
    let own = boxOf(node);
    let meets = node != 0u && hasPattern(node, (*search).pattern) && all(own.low <= (*search).box.high) && all(own.high >= (*search).box.low);
    // The next node to the right: up past every right child, then across.
    let above = node >> countTrailingZeros(~node);
    let across = select(above + 1u, 0u, above <= (*search).top);
    let isFound = meets && node >= (*search).firstFound;
    (*search).node = select(across, 2u * node, meets && !isFound);
    (*search).steps++;
    found = select(0u, node, isFound);
    if (isFound || (*search).node == 0u) {
      break;
    }
  }
  return found;
}

// Without patterns: the tile of the leaf that a descent towards a place ends at.
fn tileNear(place: vec4i, start: u32) -> u32 {
  var node = enclosing(start, Box(place, place), 0);
  while (node < (1u << sweep.treeDepth)) {
    let left = boxOf(2u * node);
    let right = boxOf(2u * node + 1u);
    let toLeft = vec4f(max(max(left.low - place, place - left.high), vec4i(0)));
    let toRight = vec4f(max(max(right.low - place, place - right.high), vec4i(0)));
    let isNearer = dot(toRight, toRight) < dot(toLeft, toLeft);
    node = 2u * node + u32(isNearer && right.low.x <= right.high.x);
  }
  return nodes[node].tile;
}

const DRAWN_TILES = 8.0;

// Any of the first few tiles that meet a box, or else that of `point`. A descent towards the box would not do: a tile of two
// patterns may cover both, and would hide the tiles beside it for good.
fn drawTileIn(box: Box, point: u32) -> u32 {
  let pattern = patternOf(point);
  var leaf = leafOf(point / TILE_SIZE);
  var search = searchUnder(enclosing(leaf, box, pattern), box, pattern, 0u);
  for (var count = 1.0; count <= DRAWN_TILES && search.node != 0u; count += 1.0) {
    let found = findNext(&search);
    leaf = select(leaf, found, found != 0u && drawUniform() * count <= 1.0);
  }
  return nodes[leaf].tile;
}
