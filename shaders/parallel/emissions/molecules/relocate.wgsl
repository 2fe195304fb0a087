// Moves each molecule and hands its head on, as src/models/gaussian/repeats/molecules/relocate.ts does.

@compute @workgroup_size(WORKGROUP_SIZE)
fn listMolecules(invocation: Invocation) {
  let row = numberOf(invocation);
  if (row < sweep.pointCount && labels[row] >= BACKGROUND) {
    let job = atomicAdd(&atomicMoleculeJobs.headCount, 1u);
    atomicMoleculeJobs.items[job] = row;
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn relocateMolecules(invocation: Invocation) {
  let job = numberOf(invocation);
  if (job >= moleculeJobs.headCount) {
    return;
  }
  var head = moleculeJobs.items[job];
  startStream(RELOCATE_STREAM, head);
  let was = spotOf(head);
  let first = memberships[head].first;
  var cloud = Cloud();
  var heir = head;
  for (var row = first; row != NONE; row = memberships[row].next) {
    let isOutlier = drawIsOutlier(row, was);
    memberships[row].flag = u32(isOutlier);
    cloud = pooledClouds(cloud, cloudOfRow(rowOffset(row, was.centre), varianceGiven(row, isOutlier)));
    heir = select(heir, row, drawUniform() * cloud.count <= 1.0);
  }
  heir = select(heir, head, isKeeperRow(head));
  let spot = drawSpot(cloud, was.centre);
  let label = labels[head];
  let logMoved = logLabelTerm(label, heir, spot.centre) - logLabelTerm(label, head, was.centre);
  if (isInWindow(spot.centre) && log(drawUniform()) <= logMoved + logBorder(head, spot, cloud.count) - logBorder(head, was, cloud.count)) {
    for (var row = select(first, NONE, heir == head); row != NONE; row = memberships[row].next) {
      memberships[row].head = heir;
    }
    labels[head] = EXCLUDED;
    memberships[head].size = 0u;
    head = heir;
    labels[head] = label;
    memberships[head].size = u32(cloud.count);
    memberships[head].first = first;
    storeSpot(head, spot);
    moleculeJobs.items[job] = head;
  }
  showMolecule(head);
}
