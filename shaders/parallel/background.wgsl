// An uneven background: its height at each point, and the counts from which the host draws it anew.

struct Field {
  // Of each divided axis.
  strides: vec4u,
  firstPhaseHeight: u32,
}

// A point's first node, its phase, its fixed log height, and how far along its cell it lies on each divided axis.
struct Site {
  node: u32,
  phase: u32,
  logFixed: f32,
  along: array<f32, max(TENT_AXES, 1u)>,
}

@group(0) @binding(18) var<uniform> field: Field;
@group(0) @binding(19) var<storage, read> sites: array<Site>;
// The nodes' heights, then the phases'.
@group(0) @binding(20) var<storage, read> heights: array<f32>;

const CORNERS = 1u << TENT_AXES;

struct Corner {
  node: u32,
  term: f32,
}

fn cornerOf(site: Site, corner: u32) -> Corner {
  var node = site.node;
  var tent = 1.0;
  for (var d = 0u; d < TENT_AXES; d++) {
    let isFar = ((corner >> d) & 1u) == 1u;
    node += select(0u, field.strides[d], isFar);
    tent *= select(1.0 - site.along[d], site.along[d], isFar);
  }
  return Corner(node, tent * heights[node]);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn raiseFloors(invocation: Invocation) {
  let number = numberOf(invocation);
  if (number >= sweep.pointCount) {
    return;
  }
  let site = sites[number];
  var height = 0.0;
  for (var corner = 0u; corner < CORNERS; corner++) {
    height += cornerOf(site, corner).term;
  }
  floors[number] = site.logFixed + log(max(height, 1e-35)) + log(heights[field.firstPhaseHeight + site.phase]);
}

// Credits each background point to one of the tents above it, by its conditional.
@compute @workgroup_size(WORKGROUP_SIZE)
fn countBackground(invocation: Invocation) {
  let number = numberOf(invocation);
  if (number >= sweep.pointCount || labels[number] != BACKGROUND || !isSource(number)) {
    return;
  }
  let site = sites[number];
  startStream(BACKGROUND_STREAM, number);
  var node = site.node;
  var height = 0.0;
  for (var corner = 0u; corner < CORNERS; corner++) {
    let own = cornerOf(site, corner);
    height += own.term;
    node = select(node, own.node, drawUniform() * height < own.term);
  }
  atomicAdd(&totals[sweep.firstNodeCount + node], 1u);
  atomicAdd(&totals[sweep.firstPhaseCount + site.phase], 1u);
}
