import fc from "fast-check";
import { expect, it } from "vitest";
import { indices } from "../../src/math/arrays.ts";
import { EXP_RANGE, fastExp, fastLog } from "../../src/math/fast.ts";
import { BACKGROUND, NO_POINT, Partition } from "../../src/process/partition.ts";
import { PointTree, TILE_SIZE } from "../../src/process/point-tree.ts";
import { arrangeRows } from "../../src/process/tile-order.ts";

const seeded = { seed: 11, numRuns: 60 };

it("keeps a partition's lists, counts and statistics in step with its labels", () => {
  const count = 40;
  const action = fc.record({ kind: fc.nat(9), point: fc.nat(200), other: fc.nat(200) });
  fc.assert(
    fc.property(fc.array(action, { maxLength: 300, size: "max" }), (actions) => {
      const held = [];
      const partition = new Partition({
        tree: new PointTree(new Float64Array(count), 1, count),
        reserve() {},
        clear(slot) {
          held[slot] = new Set();
        },
        add: (slot, point) => held[slot].add(point),
        remove: (slot, point) => held[slot].delete(point),
      });
      for (const { kind, point, other } of actions) {
        const chosen = point % partition.pointCount;
        if (kind === 0) partition.rebuild();
        else if (kind === 1) partition.move(chosen, BACKGROUND);
        else if (kind === 2) partition.move(partition.appendImputed(), partition.labels[chosen]);
        else if (kind === 3 && other < 40) partition.dropImputed();
        else if (kind < 6) partition.move(chosen, partition.open());
        else partition.move(chosen, partition.labels[other % partition.pointCount]);
      }
      const labels = [...partition.labels.subarray(0, partition.pointCount)];
      expect(partition.backgroundCount).toBe(labels.filter((label) => label === BACKGROUND).length);
      expect(partition.clusterCount).toBe(new Set(labels.filter((label) => label >= 0)).size);
      for (let slot = 0; slot < partition.slotCount; slot++) {
        const members = new Set(labels.flatMap((label, point) => (label === slot ? [point] : [])));
        const listed = new Set();
        for (let point = partition.first[slot]; point !== NO_POINT; point = partition.next[point]) listed.add(point);
        expect([listed, held[slot], partition.sizes[slot]]).toEqual([members, members, members.size]);
      }
    }),
    seeded,
  );
});

it("finds every point of a box through the tree, whatever the ties", () => {
  const coordinate = fc.integer({ min: 0, max: 30 });
  const triple = fc.tuple(coordinate, coordinate, coordinate);
  fc.assert(
    fc.property(fc.array(triple, { minLength: 1, maxLength: 500, size: "max" }), triple, (points, corner) => {
      const observation = { rows: indices(points.length), heldOutRows: new Int32Array(0) };
      const { rows, positions } = arrangeRows(observation, 3, (row, out, start) => out.set(points[row], start));
      expect(rows.toSorted()).toEqual(observation.rows);
      expect([...positions]).toEqual([...rows].flatMap((row) => points[row]));
      const tree = new PointTree(positions, 3, points.length);
      tree.findTilesAroundPoint(corner[0] % points.length, new Float64Array(3), 1);
      tree.query.set(corner.flatMap((low) => [low, low + 8]));
      const found = tree.findTiles();
      const tiles = [...tree.found.subarray(0, found)];
      rows.forEach((row, point) => {
        const isInside = points[row].every((x, d) => x >= corner[d] && x <= corner[d] + 8);
        if (isInside) expect(tiles).toContain(Math.floor(point / TILE_SIZE));
      });
    }),
    seeded,
  );
});

it("computes exp and log to the stated precision", () => {
  fc.assert(
    fc.property(
      fc.double({ min: -EXP_RANGE, max: EXP_RANGE, noNaN: true }),
      fc.integer({ min: -260, max: 270 }),
      (x, power) => {
        expect(Math.abs(fastExp(x) / Math.exp(x) - 1)).toBeLessThan(1e-11);
        const y = Math.exp(x) * 10 ** power;
        expect(Math.abs(fastLog(y) - Math.log(y))).toBeLessThan(1e-12);
      },
    ),
    { ...seeded, numRuns: 3000 },
  );
});
