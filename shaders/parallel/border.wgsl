// Lists the events that may have offspring beyond the edges of a plain box, which are all that the host imputes for.
// The model's `reachOf` must be a bound.

struct Bordering {
  slot: i32,
  event: Event,
  cluster: Cluster,
}

@group(0) @binding(31) var<storage, read_write> border: array<Bordering>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn listBorder(invocation: Invocation) {
  let rank = numberOf(invocation);
  if (rank >= census.clusters) {
    return;
  }
  let event = events[rank];
  let logShare = LOG_OMITTED_SHARE - log(2.0 * f32(census.clusters) + 2.0);
  let reach = reachOf(Drawn(loadPlace(event.centre), event.theta), sweep.logLeastFloor + logShare - event.logWeight);
  // An event that is below that level everywhere has no reach, and may be of any width.
  let root = boxOf(1u);
  let isWithin = (root.low < reach.low) & (reach.low < reach.high) & (reach.high < root.high);
  if (any(!isWithin & (AXES == vec4i(1)))) {
    border[atomicAdd(&work.borderCount, 1u)] = Bordering(i32(rank), event, clusters[rank]);
  }
}
