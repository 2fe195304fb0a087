/**
 * Joins clusters that touch into groups.
 *
 * A line or a curved patch takes several clusters to cover, and where one ends and the next begins differs from draw to
 * draw. So two clusters touch if the posterior passes points between them. That needs no geometry, and holds alike on the
 * globe, in time, and for spikes and documents.
 */

/**
 * Clusters touch if the points that they share come to this part of the smaller one. A point counts as much as the lesser
 * of its two probabilities. Two like Gaussians share this much when their centres are 4.7 standard deviations apart.
 */
const LEAST_SHARE = 0.02;
/** Sharing fewer points than this is no contact, however small a cluster is. */
const LEAST_POINTS = 1;

export class Contacts {
  /** The points shared by each pair, at `count * lesser + greater`. */
  private readonly shared = new Map<number, number>();

  /** Clusters are numbered below `count`. */
  constructor(private readonly count: number) {}

  add(first: number, second: number, points: number): void {
    const pair = this.count * Math.min(first, second) + Math.max(first, second);
    this.shared.set(pair, (this.shared.get(pair) ?? 0) + points);
  }

  /** For each cluster, one member of its group. A cluster of size 0 touches none. */
  groups(sizes: Int32Array): Int32Array {
    const touching = [...this.shared].flatMap(([pair, points]): Link[] => {
      const [first, second] = [Math.floor(pair / this.count), pair % this.count];
      const smaller = Math.min(sizes[first], sizes[second]);
      return smaller > 0 && points >= Math.max(LEAST_POINTS, LEAST_SHARE * smaller) ? [[first, second]] : [];
    });
    return rootsOf(sizes.length, touching);
  }
}

type Link = readonly [number, number];

/** For each of `count` things, one of those that it is linked to, directly or not. */
function rootsOf(count: number, links: readonly Link[]): Int32Array {
  const parents = Int32Array.from({ length: count }, (_, own) => own);
  const rootOf = (own: number): number => {
    let root = own;
    for (; parents[root] !== root; root = parents[root]) parents[root] = parents[parents[root]];
    return root;
  };
  for (const [first, second] of links) parents[rootOf(first)] = rootOf(second);
  return parents.map((_, own) => rootOf(own));
}

/** The clusters' groups, once those of each linked pair of clusters are one. */
export function joinGroups(clusters: readonly { group: number }[], links: readonly Link[]): { group: number }[] {
  const roots = rootsOf(
    clusters.reduce((count, { group }) => Math.max(count, group + 1), 0),
    links.map(([first, second]) => [clusters[first].group, clusters[second].group]),
  );
  return clusters.map(({ group }) => ({ group: roots[group] }));
}
