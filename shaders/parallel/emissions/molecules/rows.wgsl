// Gives each row the label of its molecule. The rows of a molecule that is alone in its event are repeats and no
// cluster, so the counters see a negative label there: EXCLUDED less the event's number.

@group(0) @binding(43) var<storage, read_write> rowLabels: array<i32>;
@group(0) @binding(43) var<storage, read_write> rowLabelFours: array<vec4i>;
@group(0) @binding(44) var<storage, read_write> rowSizes: array<u32>;
@group(0) @binding(44) var<storage, read_write> atomicRowSizes: array<atomic<u32>>;
// For each event, its number of imputed molecules.
@group(0) @binding(48) var<storage, read_write> unseenMolecules: array<u32>;

// Runs before the molecules move, while the clusters are still those that the events were drawn for.
@compute @workgroup_size(WORKGROUP_SIZE)
fn prepareMolecules(invocation: Invocation) {
  let rank = numberOf(invocation);
  if (rank == 0u) {
    moleculeJobs.headCount = 0u;
  }
  if (rank < census.clusters) {
    unseenMolecules[rank] = clusters[events[rank].slot].size - clusters[events[rank].slot].seen;
    rowSizes[rank] = 0u;
  }
}

// The last tile is labelled to its end, for the kernels that read whole tiles.
@compute @workgroup_size(WORKGROUP_SIZE)
fn labelRows(invocation: Invocation) {
  let row = numberOf(invocation);
  if (row >= TILE_SIZE * sweep.tileCount) {
    return;
  }
  var label = BACKGROUND;
  if (row < sweep.pointCount) {
    label = labels[memberships[row].head];
  }
  if (label >= 0) {
    if (sizes[label] + unseenMolecules[label] == 1u && sweep.logBackground > 0.5 * LOG_ZERO) {
      label = EXCLUDED - label;
    } else if (memberships[row].head == row) {
      atomicAdd(&atomicRowSizes[label], memberships[row].size);
    }
  }
  rowLabels[row] = label;
}
