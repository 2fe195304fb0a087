// Sums the intensities of some tiles afresh, one invocation a point. The host defines TILE_SIZE.

// The points from `first` up to `end` against the events that `lists` names from `listStart` up to `listEnd`. A word
// after each has a bit for each point that is of its pattern.
struct Task {
  first: u32,
  end: u32,
  listStart: u32,
  listEnd: u32,
  // Not 0 if this goes on with a list that was too long for one invocation.
  resumes: u32,
}

@group(0) @binding(2) var<storage, read> tasks: array<Task>;
@group(0) @binding(3) var<storage, read> lists: array<u32>;

@compute @workgroup_size(TILE_SIZE)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  let index = workgroupIndex(group, groups);
  if (index >= dispatch.taskCount) { return; }
  let task = tasks[index];
  let at = task.first + lane;
  if (at >= task.end) { return; }

  let point = points[at];
  let stored = intensities[at];
  var logLargest = select(stored.logBackground, stored.logLargest, task.resumes != 0u);
  var logOthers = select(LOG_ZERO, stored.logOthers, task.resumes != 0u);
  for (var i = task.listStart; i < task.listEnd; i += 2u) {
    let event = events[lists[i]];
    let logTerm = select(LOG_ZERO, event.logWeight + logLikelihood(event, point), ((lists[i + 1u] >> lane) & 1u) == 1u);
    logOthers = logAddExp(logOthers, min(logTerm, logLargest));
    logLargest = max(logTerm, logLargest);
  }
  intensities[at].logLargest = logLargest;
  intensities[at].logOthers = logOthers;
}
