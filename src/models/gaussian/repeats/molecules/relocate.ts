/**
 * Moves each molecule, and hands its head on.
 *
 * Which of its rows are outliers is drawn first. The proposal is then the conditional of the position and τ under a flat
 * intensity, with any of the rows as the head, so the Metropolis-Hastings ratio is that of its label's intensity and of the
 * border's factor.
 */
import { withRoom } from "../../../../math/arrays.ts";
import { fastLog } from "../../../../math/fast.ts";
import type { Random } from "../../../../math/random.ts";
import { EXCLUDED, NO_POINT } from "../../../../process/partition.ts";
import { TILE_SIZE } from "../../../../process/point-tree.ts";
import { Centre } from "./centre.ts";
import { isFree, type MoleculeParts } from "./parts.ts";

export class Relocate {
  private readonly centre: Centre;
  private members: Int32Array = new Int32Array(0);

  constructor(private readonly parts: MoleculeParts) {
    this.centre = new Centre(parts.grouping, parts.scatter);
  }

  /** Visits the molecules whose first row is in the tile, which the move leaves first. */
  run(tile: number, random: Random): void {
    const { heads, first } = this.parts.grouping;
    for (let point = tile * TILE_SIZE, end = this.parts.rowTree.tileEnd(tile); point < end; point++) {
      if (first[heads[point]] === point && isFree(this.parts, heads[point])) this.propose(heads[point], random);
    }
  }

  private propose(head: number, random: Random): void {
    const { centre } = this;
    const { grouping, scatter, border, intensity } = this.parts;
    const { labels } = intensity;
    if (grouping.sizes[head] > this.members.length) this.members = withRoom(this.members, grouping.sizes[head]);
    let size = 0;
    centre.clear(grouping.isRound(head));
    for (let point = grouping.first[head]; point !== NO_POINT; point = grouping.next[point]) {
      centre.add(point, scatter.drawVariance(grouping, point, random));
      this.members[size++] = point;
    }
    const position = centre.draw(random);
    const newHead = this.members[random.integer(size)];
    const label = labels[head];
    const logRatio =
      border.logFactor(head, size, position, 0, centre.spreads, 0) -
      border.logFactorOf(grouping, head) +
      intensity.logTerm(label, newHead, position, 0) -
      intensity.logTerm(label, head, grouping.positions, head * grouping.width);
    if (logRatio < 0 && fastLog(random.uniform()) >= logRatio) return;
    grouping.dissolve(head);
    grouping.form(newHead, this.members, size, position, centre.spreads);
    labels[head] = EXCLUDED;
    labels[newHead] = label;
  }
}
