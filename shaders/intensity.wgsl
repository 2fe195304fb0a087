// For each job, a tile and a list of events: the log of the events' summed intensity at each of the tile's points.
// An invocation takes four points, so that each event that it loads serves four likelihoods.
// The host defines INVOCATIONS_PER_JOB and WORKGROUP_SIZE, and adds up the jobs of a tile in double precision.

struct Job {
  // The tile's points, as indices into `points`.
  firstPoint: u32,
  endPoint: u32,
  // The job's part of `lists`.
  firstEntry: u32,
  endEntry: u32,
}

struct Batch {
  jobCount: u32,
}

@group(0) @binding(0) var<uniform> batch: Batch;
@group(0) @binding(1) var<storage, read> jobs: array<Job>;
@group(0) @binding(2) var<storage, read> lists: array<u32>;
@group(0) @binding(3) var<storage, read_write> logSums: array<vec4f>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) local: u32,
) {
  let index = workgroupIndex(group, groups) * WORKGROUP_SIZE + local;
  if (index / INVOCATIONS_PER_JOB >= batch.jobCount) {
    return;
  }
  let job = jobs[index / INVOCATIONS_PER_JOB];
  let at = min(job.firstPoint + 4u * (index % INVOCATIONS_PER_JOB) + vec4u(0u, 1u, 2u, 3u), vec4u(job.endPoint - 1u));
  let a = points[at.x];
  let b = points[at.y];
  let c = points[at.z];
  let d = points[at.w];
  // A sum is held in units of its largest term, since densities in many dimensions overflow f32.
  var largest = vec4f(LOG_ZERO);
  var sum = vec4f(0.0);
  for (var entry = job.firstEntry; entry < job.endEntry; entry++) {
    let event = events[lists[entry]];
    let term = event.logWeight
      + vec4f(logLikelihood(event, a), logLikelihood(event, b), logLikelihood(event, c), logLikelihood(event, d));
    let ratio = exp(max(-abs(term - largest), vec4f(-80.0)));
    sum = select(sum + ratio, sum * ratio + 1.0, term > largest);
    largest = max(largest, term);
  }
  logSums[index] = largest + log(max(sum, vec4f(1.0)));
}
