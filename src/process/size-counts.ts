/** How many clusters there are of each size: all that the rates' posterior needs from a partition. */
import type { Partition } from "./partition.ts";

export function countSizes({ sizes, slotCount }: Pick<Partition, "sizes" | "slotCount">): Map<number, number> {
  const counts = new Map<number, number>();
  for (let slot = 0; slot < slotCount; slot++) {
    if (sizes[slot] > 0) counts.set(sizes[slot], (counts.get(sizes[slot]) ?? 0) + 1);
  }
  return counts;
}
