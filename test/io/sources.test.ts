// What a browser hands to `readTable`.
import { expect, it } from "vitest";
import { fit, readTable } from "../../src/index.ts";
import { expectRefusal, valuesOf, xlsx } from "./support.ts";

const bytes = new TextEncoder().encode("x,y\n1,2\n");

it("reads a File under its own name, and an ArrayBuffer", async () => {
  const [file, buffer] = await Promise.all([readTable(new File([bytes], "mine.csv")), readTable(bytes.buffer)]);
  expect([file.name, buffer.name]).toEqual(["mine.csv", "data"]);
  expect([file, buffer].map(({ columns }) => columns[1].numbers()[0])).toEqual([2, 2]);
});

it("takes header as true or false, and a sheet's number", async () => {
  const numbers = new Blob(["5,7\n1,2\n"]);
  expect((await readTable(numbers, "a", { header: true })).rowCount).toBe(1);
  expect((await readTable(new Blob(["0,1\n5,7\n"]), "a", { header: false })).rowCount).toBe(2);
  const book = xlsx({ first: [["x"], [1]], second: [["y"], [2]] });
  expect(valuesOf(await readTable(book, "a", { sheet: 2 }))).toEqual(valuesOf(await readTable(new Blob(["y\n2\n"]))));
});

it("says what to do with a path", async () => {
  await expectRefusal(() => readTable("points.csv"), /readPath/);
  await expectRefusal(() => fit("points.csv"), /readPath/);
});
