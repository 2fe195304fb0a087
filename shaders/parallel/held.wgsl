// Some models cannot sum an event's last coordinate out. They hold it in the origin of its cluster, and this file
// stands in for the functions that they define.
//
// A move draws that coordinate for each cluster that it would make, from a proposal q that depends on the members
// alone. Each cluster before and after then has one more factor: the density of its members along that axis, over q.

const HOLDS = false;

// The factors of a job's two halves and of their union, given their coordinates or `UNDRAWN`.
fn weighHeld(members: Members, coordinates: vec3i) -> Held {
  return Held(coordinates, vec3f(0.0));
}

// The same for a cluster of one point, in the first entries.
fn weighLone(number: u32, coordinate: i32) -> Held {
  return Held(vec3i(coordinate), vec3f(0.0));
}

// A lower bound on the log factor of a cluster without imputed points.
fn logLeastHeld(cluster: Cluster) -> f32 {
  return 0.0;
}
