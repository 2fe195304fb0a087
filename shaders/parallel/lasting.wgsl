// Some models can sum out no part of the event of a cluster with two points or more. That event then lasts from sweep to
// sweep, in the cluster's statistics, and this file stands in for the functions that they define.
//
// A move draws an event for each cluster that it would make, from a proposal q that depends on the members and their
// anchor alone. Each cluster before and after then has the factor p(θ) Π p(x | θ) / q(θ) in place of its marginal.

const LASTS = false;

// The factors of a job's two halves and of their union, with the events that are new drawn.
fn weighLasting(members: Members, given: array<Drawn, 3>, isNew: vec3<bool>) -> Lasting {
  return Lasting(given, vec3f(0.0));
}

fn lastingOf(cluster: Cluster) -> Drawn {
  return Drawn();
}

fn withLasting(cluster: Cluster, drawn: Drawn) -> Cluster {
  return cluster;
}

// At the start of a sweep: a cluster whose statistics were summed under the last sweep's event, with its next one.
fn renewed(cluster: Cluster, event: Event) -> Cluster {
  return cluster;
}
