// A window's file of vertices is a polygon, and one of ranges stays ranges.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readSetting } from "../../src/cli/settings.ts";
import { readWindow, volumeWithin } from "../../src/process/regions/window.ts";
import { expectRefusal, scratchFolder } from "./support.ts";

async function windowOf(text) {
  const path = join(scratchFolder(), "window.csv");
  writeFileSync(path, text.replaceAll("|", "\n"));
  return (await readSetting("window", path)).window;
}

const plane = ["x", "y"].map((name) => ({ name, kind: "number" }));

test.each([
  ["x,y|0,0|2,0|2,1|0,1", 2],
  ["x;y|0;0|2,5;0|0;2", 2.5],
  ["0,0|2,0|2,1|0,1", 2],
  ["0,10|2,10|2,11|0,10", 1],
  ["id,Northing,Easting|1,0,0|2,0,4|3,1,0", 2],
  ["x,y,id|0,0,1|4,0,1|4,4,1|0,4,1|1,1,2|1,2,2|2,2,2|2,1,2|5,0,3|7,0,3|7,1,3", 16],
  ["x,y|0,0|1,0|1,1|0,0|5,0|6,0|6,1|5,0", 1],
  [
    'WKT,name|"POLYGON ((0 0, 3 0, 3 3, 0 3, 0 0), (1 1, 2 1, 2 2, 1 1))",a|"MULTIPOLYGON Z (((5 0 9,7 0 9,7 1 9)))",b',
    9.5,
  ],
])("%s has the area %d", async (text, area) => {
  expect(volumeWithin(readWindow(await windowOf(text), plane))).toBeCloseTo(area);
});

test("the longitude comes first, whatever the order of the columns", async () => {
  expect((await windowOf("lat,lon|50,1|50,2|51,2")).coordinates[0][0][0]).toEqual([1, 50]);
});

test.each(["start,end|0,1|2,3|4,5|6,7", "0,1|2,3|4,5|6,7", "0,1|0,1|0,1|0,1", "170,-170|0,1|0,9"])(
  "%s stays ranges",
  async (text) => {
    const rows = text.split("|").filter((row) => !row.startsWith("start"));
    expect(await windowOf(text)).toEqual(rows.map((row) => row.split(",").map(Number)));
  },
);

test("a faulty vertex is named by its row", async () => {
  await expectRefusal(() => windowOf("x,y|0,0|1,|1,1"), /window.csv, row 3/);
  await expectRefusal(() => windowOf('WKT,n|"POLYGON ((0 0, 1 0)",1'), /row 2.*no polygon/);
});
