// Each source gives one row, so the rows' labels and sizes are the sources' own.

@group(0) @binding(4) var<storage, read_write> rowLabels: array<i32>;
@group(0) @binding(4) var<storage, read_write> rowLabelFours: array<vec4i>;
@group(0) @binding(15) var<storage, read_write> rowSizes: array<u32>;

fn logBackgroundAt(number: u32, point: vec4i) -> f32 {
  return logBackgroundOfSource(number, point);
}

fn isSource(number: u32) -> bool {
  return true;
}
