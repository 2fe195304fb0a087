// What a file itself marks as not real is left out, with a decision that says so and a setting that undoes it.
import { describe, expect, test } from "vitest";
import { findColumn } from "../../src/data/find-column.ts";
import { asReleased } from "../../src/migrations/settings.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { quakeMl } from "./samples.ts";
import { read, valuesOf } from "./support.ts";

const KEEPING = [{ rejected: "keep" }, asReleased({}, 2), asReleased({}, 1)];
const evidenceOf = ({ decisions = [] }) => decisions.find(({ key }) => key === "rejected")?.evidence;

describe("a catalogue", () => {
  const rows = (...types) => `x,mag,type\n${types.map((type, row) => `${row},${row},${type}`).join("\n")}`;
  const notesOf = (table) => prepareProblem(table, { coords: ["x"] }).remarks.notes.join();

  test("loses its withdrawn events, even those without a place", async () => {
    const withdrawn = '<event publicID="gone"><type>not existing</type></event>';
    const xml = quakeMl.replace("<event ", `${withdrawn}<event `);
    const table = await read(xml);
    expect([...findColumn(table, "longitude").numbers()]).toEqual([-66.8, -66.5]);
    expect(table.locate(0)).toMatch(/event 2$/);
    expect(evidenceOf(table)).toMatch(/1 of type "not existing"/);
    for (const options of KEEPING) expect((await read(xml, options)).rowCount).toBe(3);
  });

  test("keeps its blasts, with a note", async () => {
    const table = await read(rows("earthquake", "Quarry Blast", "not_existing", "quarry blast", "explosion"));
    expect(valuesOf(table).mag).toEqual([0, 1, 3, 4]);
    expect(notesOf(table)).toMatch(/no earthquakes: 2 of type "quarry blast", 1 of type "explosion"/);
    expect(notesOf(await read(rows("eq", "qb")))).toMatch(/1 of type "qb"/);
  });

  test("is told from other tables with a type", async () => {
    const table = await read(rows("crash", "duplicate"));
    expect(table.rowCount).toBe(2);
    expect(notesOf(table)).not.toContain("earthquakes");
  });
});

describe("a recording", () => {
  const neuron = Array.from({ length: 60 }, (_, spike) => spike % 3);
  const time = neuron.map((_, spike) => 0.5 + spike);
  const prepare = (data, settings = {}) => prepareProblem(data, { screen: false, sequenceLength: 2, ...settings });

  test("loses the units that are labelled noise", () => {
    const data = { neuron, time, label: neuron.map((unit) => ["good", "Noise", "mua"][unit]).with(0, "Good.") };
    const { selection, remarks, rowAccount } = prepare(data);
    expect([selection.marks.labels, rowAccount.fitted]).toEqual([["0", "2"], 40]);
    expect(evidenceOf(remarks)).toMatch(/1 of 3 units.*noise: 1\./);
    for (const settings of KEEPING) expect(prepare(data, settings).rowAccount.fitted).toBe(60);
    expect(prepare(data, { unitLabels: ["noise"] }).selection.marks.labels).toEqual(["1"]);
  });

  test("keeps its units if the labels are those of single spikes", () => {
    const label = neuron.map((unit, spike) => (unit === 1 || spike > 30 ? "noise" : "sequence"));
    expect(prepare({ neuron, time, label }).rowAccount.fitted).toBe(60);
  });

  test.each([-1, -999])("loses times of %d that stand for no spike, and they do not stretch its window", (none) => {
    const data = { neuron, time: time.toSpliced(0, 6, ...new Array(6).fill(none)) };
    const { rowAccount, remarks, dataset } = prepare(data);
    expect(rowAccount.fitted).toBe(54);
    expect(dataset.domain.box[0][0]).toBeGreaterThan(0);
    expect(evidenceOf(remarks)).toContain(`6 times of exactly ${none}`);
    expect(prepare(data, { rejected: "keep", strays: "keep" }).rowAccount.fitted).toBe(60);
  });

  test("keeps a time of -1 among other negative times, or as a bin", () => {
    expect(prepare({ neuron, time: time.toSpliced(0, 2, -1, -0.5) }).rowAccount.fitted).toBe(60);
    expect(prepare({ neuron, time: time.map((at) => at - 1.5) }).rowAccount.fitted).toBe(60);
  });
});
