// What is made of a table's columns: times in parts or as day numbers, magnitudes, labels, and cases that go unused.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readSetting } from "../../src/cli/settings.ts";
import { tableFrom } from "../../src/data/build-table.ts";
import { joinedTime } from "../../src/data/joined-time.ts";
import { guessMagnitude } from "../../src/data/magnitudes.ts";
import { csvChunks } from "../../src/io/csv.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { read, scratchFolder } from "../io/support.ts";

const column = (valueAt) => Array.from({ length: 40 }, (_, row) => valueAt(row));
const places = { x: column((row) => Math.sin(row * row)), y: column((row) => Math.cos(row * 7.3)) };
const notesOf = (data, settings) => prepareProblem(data, settings).remarks.notes.join(" ");
const DAY = 86_400_000;

describe("a time in parts", () => {
  test.each([
    "Year Mo Da Ho Mi Se",
    "YYYY MM DD hh mm ss",
    "yr m d h m s",
    "origin_year origin_month origin_day origin_hour origin_minute origin_second",
    "Anno Mese Giorno Ora Minuti Secondi",
  ])("is found in %s", async (names) => {
    const table = await read(`${names} M\n2015 2 14 4 10 19.25 3.5\n`);
    expect(joinedTime(table).column.text(0)).toBe("2015-02-14T04:10:19.250Z");
    expect(guessMagnitude(table).numbers()[0]).toBe(3.5);
  });

  test("is found in any order, if its names allow", async () => {
    const { column } = joinedTime(await read("Se,Mi,Ho,Da,Mo,Year\n19,10,4,14,2,2015\n"));
    expect(column.text(0)).toBe("2015-02-14T04:10:19.000Z");
  });

  const parts = { Year: column(() => 2015), Mo: column(() => 1), Da: column((row) => 1 + (row % 28)) };
  const clock = { date: column((row) => `2015/01/${1 + (row % 28)}`), "hh:mm": column(() => "06:00") };
  const first = Date.UTC(2015, 0, 1) / DAY;

  test.each([
    [parts, undefined, first],
    [clock, undefined, first + 0.25],
    [clock, "date", first + 0.25],
    [{ date: clock.date, time: clock["hh:mm"] }, undefined, first + 0.25],
  ])("is the time of Omori clusters, and of a fit with the same settings %#", (times, time, start) => {
    const data = { ...places, ...times };
    const { selection, config } = prepareProblem(data, { timeShape: "omori", time, rounding: "off" });
    expect(selection.coordinates[2][0]).toBe(start);
    expect(prepareProblem(data, config).selection.coordinates).toEqual(selection.coordinates);
  });

  test("is advised whole, and is the time of documents", () => {
    expect(notesOf({ ...places, ...parts })).toContain("give --time time");
    expect(notesOf({ ...places, ...parts }, { time: "Da" })).toMatch(/"Da" is only a part.*--time time/);
    expect(prepareProblem({ ...parts, text: column((row) => `storm flood w${row}`) }).selection.axes[0].kind).toBe(
      "date",
    );
  });
});

describe("day numbers", () => {
  const serial = column((row) => 43_831 + 1.37 * row);

  test.each([
    [{ ...places, date: serial }, { time: "date" }],
    [{ ...places, date: serial }, { coords: ["x", "y", "date"] }],
    [{ date: serial, text: column((row) => `storm flood w${row}`) }, {}],
    [
      { date: serial, neuron: column((row) => row % 3) },
      { time: "date", screen: false, sequenceLength: 2 },
    ],
  ])("get a note, whose advice makes them dates %#", (data, settings) => {
    expect(notesOf(data, settings)).toContain("43831 is 2020-01-01, give --epoch-unit excel");
    const { selection, remarks } = prepareProblem(data, { ...settings, epochUnit: "excel" });
    expect(selection.axes.at(-1).kind).toBe("date");
    expect(selection.coordinates.at(-1)[0]).toBeCloseTo(Date.UTC(2020, 0, 1) / DAY, 1);
    expect(remarks.notes.join()).not.toContain("--epoch-unit");
  });

  test("of MATLAB are known, and other numbers get no note", () => {
    const t = serial.map((day) => day + 693_960);
    expect(notesOf({ ...places, t }, { time: "t" })).toContain("is 2020-01-01, give --epoch-unit matlab");
    for (const [time, values] of [
      ["t", places.x],
      ["mjd", serial],
      ["time [s]", serial],
    ]) {
      expect(notesOf({ ...places, [time]: values }, { time })).not.toContain("--epoch-unit");
    }
  });
});

test("a magnitude is known under its usual names, and its error and its type are not", () => {
  const others = { magType: ["ml"], magError: [0.1], magNst: [7], mag_uncertainty: [0.2], ms: [250], depth: [3] };
  for (const name of [
    "MAG",
    "Magnitude (ML)",
    "Mb",
    "Md",
    "M",
    "Mww",
    "pref_mag",
    "mag_ML",
    "Magnitudo",
    "M_w",
    "localMagnitude",
  ]) {
    expect(guessMagnitude(tableFrom({ ...others, [name]: [2.5] }))?.name).toBe(name);
  }
  expect(guessMagnitude(tableFrom(others))).toBeUndefined();
  expect(guessMagnitude(tableFrom({ M: [1], mb: [2], Mw: [3] })).name).toBe("Mw");
});

describe("labels", () => {
  test("that look alike are one, except in a run of an earlier release", () => {
    const neuron = ["unit c", "unit\u00a0 c", "unit\u2009c\u200b", "\ufeffunit c", "unit d"];
    expect(tableFrom({ neuron }).columns[0].categories().labels).toEqual(["unit c", "unit d"]);
    expect(tableFrom({ neuron }, "data", { readerVersion: 2 }).columns[0].categories().labels.length).toBe(4);
  });

  test.each([[["=1+1", "@a", "-x", "+cmd", "'q"]], [["007", "1.1", "1.10", "2", "3"]]])(
    "%j match in a file of templates that we wrote",
    async (labels) => {
      const path = join(scratchFolder(), "templates.csv");
      const ones = labels.map(() => 1);
      writeFileSync(
        path,
        [...csvChunks({ type: ones, neuron: labels, weight: ones, offset: ones, width: ones })].join(""),
      );
      const spikes = { neuron: column((row) => labels[row % 5]), time: column((row) => row / 3) };
      const { selection, remarks } = prepareProblem(spikes, await readSetting("templates", path));
      expect(selection.marks.labels.toSorted()).toEqual(labels.toSorted());
      expect(remarks.notes.join()).not.toContain("no spike");
    },
  );
});

describe("an unused column", () => {
  const flags = column((row) => row % 2);

  test.each([
    [{ case: flags }, /column "case" was not used/],
    [{ isCase: flags.map(Boolean) }, /"isCase"/],
    [{ marks: flags.map((flag) => (flag ? "Case" : "Control")) }, /"marks"/],
    [{ n_cases: column((row) => row % 7), Pop2020: column(() => 1000) }, /columns "n_cases", "Pop2020" were not used/],
    [{ deaths: flags, expected: places.x }, /"deaths", "expected"/],
  ])("of cases or of people at risk gets a note %#", (more, names) => {
    const notes = notesOf({ ...places, ...more });
    expect(notes).toMatch(names);
    expect(notes).toMatch(/not clusters of risk.*--exposure/);
  });

  test("of counts gets one too, but a case's number or a treatment does not", () => {
    expect(notesOf({ ...places, individualCount: column((row) => 1 + (row % 4)) })).toMatch(
      /"individualCount" was not used.*one point/,
    );
    const others = {
      case: column((row) => row),
      case_id: flags,
      n: column((row) => row),
      group: flags.map((flag) => (flag ? "drug" : "control")),
    };
    expect(notesOf({ ...places, ...others })).not.toContain("one point");
  });
});

test.each([
  [{ ...places, t: places.x }, { timeShape: "omori" }, { time: "t", coords: ["x", "y", "t"] }],
  [
    { unit: column((row) => row % 3), t: column(Math.sqrt) },
    { screen: false, sequenceLength: 1 },
    { neuron: "unit", time: "t" },
  ],
  [
    { t: column(Math.sqrt), body: column((row) => `storm flood w${row}`) },
    {},
    { time: "t", author: "none", text: ["body"] },
  ],
])("a guessed column is a decision, and a named one is not %#", (data, settings, guesses) => {
  const decided = (given) =>
    Object.fromEntries(prepareProblem(data, given).remarks.decisions.map(({ key, value }) => [key, value]));
  expect(decided(settings)).toMatchObject(guesses);
  expect(Object.keys(decided({ ...settings, ...guesses })).filter((key) => key in guesses)).toEqual([]);
});
