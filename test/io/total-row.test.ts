import { expect, it } from "vitest";
import { expectRefusal, read } from "./support.ts";

it("refuses a row of totals", async () => {
  await expectRefusal(() => read("id,x,y\na,1,2\nb,3,4\nTotal,4,6\n"), /row 4 is the total of "x"/);
  await expectRefusal(() => read("id;x\na;1,25\nb;3,5\nSum:;4,75\n"), /row 4 is the total of "x"/);
});

it("keeps a last row that only has the label, or only the sum", async () => {
  expect((await read("word,x,y\na,1,0\nb,3,0\ntotal,5,0\n")).rowCount).toBe(3);
  expect((await read("id,x\na,1\nb,2\nc,3\n")).rowCount).toBe(3);
});
