// Scores a batch of births and deaths. An invocation sums over a short run of points; the host adds the runs in f64.

struct Task {
  first: u32,
  end: u32,
  event: u32,
  isBirth: u32,
  // A bit for each point of the tile that is of the event's pattern.
  mask: u32,
}

struct Sums {
  // Σ log(λ' / λ).
  logRatio: f32,
  // log Σ p(x | θ) / single(x).
  logAffinity: f32,
}

@group(0) @binding(2) var<storage, read> tasks: array<Task>;
@group(0) @binding(3) var<storage, read_write> sums: array<Sums>;

// An event with more than this share of an intensity is its largest term, whatever the rounding.
const DOMINANT = 0.6;

fn logChange(intensity: Intensity, logTerm: f32, isBirth: bool) -> f32 {
  if (logTerm < 0.5 * LOG_ZERO) { return 0.0; }
  let logIntensity = logAddExp(intensity.logLargest, intensity.logOthers);
  if (isBirth) { return logAddExp(0.0, logTerm - logIntensity); }
  let share = shareOf(min(logTerm - logIntensity, 0.0));
  return select(logOnePlus(-min(share, DOMINANT)), intensity.logOthers - logIntensity, share > DOMINANT);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  let index = workgroupIndex(group, groups) * WORKGROUP_SIZE + lane;
  if (index >= dispatch.taskCount) { return; }
  let task = tasks[index];
  let event = events[task.event];
  var logRatio = 0.0;
  var logUnit = LOG_ZERO;
  var affinity = 0.0;
  for (var at = task.first; at < task.end; at++) {
    let intensity = intensities[at];
    let logDensity = select(LOG_ZERO, logLikelihood(event, points[at]), ((task.mask >> (at % TILE_SIZE)) & 1u) == 1u);
    logRatio += logChange(intensity, event.logWeight + logDensity, task.isBirth != 0u);
    let exponent = logDensity - intensity.logSingle;
    let share = shareOf(-abs(exponent - logUnit));
    affinity = select(affinity + share, affinity * share + 1.0, exponent > logUnit);
    logUnit = max(exponent, logUnit);
  }
  sums[index] = Sums(logRatio, logUnit + log(max(affinity, 1.0)));
}
