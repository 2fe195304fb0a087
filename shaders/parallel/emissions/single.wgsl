// Each source gives one row, so the rows' labels and sizes are the sources' own.

@group(0) @binding(4) var<storage, read_write> rowLabels: array<i32>;
@group(0) @binding(4) var<storage, read_write> rowLabelFours: array<vec4i>;
@group(0) @binding(15) var<storage, read_write> rowSizes: array<u32>;

fn logBackgroundAt(number: u32, point: vec4i) -> f32 {
  return logBackgroundOfSource(number, point);
}

// The point that has the label of this one's source, as the cluster moves see it.
fn standInFor(number: u32) -> u32 {
  return number;
}

// Where a search of the tree finds a point, which may have moved since. A cluster's box is that of these places.
fn placeInTree(number: u32, point: vec4i) -> vec4i {
  return point;
}

fn isSource(number: u32) -> bool {
  return true;
}
