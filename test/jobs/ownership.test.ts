// No command removes or replaces a file without proof that a run wrote it.
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { csvChunks } from "../../src/io/csv.ts";
import { ownFiles } from "../../src/jobs/ownership/ledger.ts";
import { fit, simulate, writeResults } from "../../src/node.ts";
import { resultFiles, resultNames } from "../../src/results/files.ts";
import { scratchFolder } from "../io/support.ts";
import { command } from "../support/commands.ts";
import { everyFile } from "../support/results.ts";

const BRIEF = { chains: 1, warmup: 2, samples: 2 };
const QUICK = ["--chains", 1, "--warmup", 2, "--samples", 2, "--backend", "cpu"];
const PLACES = Array.from({ length: 30 }, (_, i) => [(i * 0.618) % 1, (i * 0.414) % 1]);
const SQUARE = '{"type":"Polygon","coordinates":[[[-1,-1],[2,-1],[2,2],[-1,2],[-1,-1]]]}';
const SPIKES = { model: "sequences", types: 1, neurons: 6, duration: 10 };
const fixtures = fileURLToPath(new URL("../fixtures/format-1", import.meta.url));

function put(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

function workspace() {
  const cwd = scratchFolder();
  const [plane, globe, spikes, out] = ["plane.csv", "globe.csv", "spikes.csv", "out"].map((name) => join(cwd, name));
  put(plane, ["x,y", ...PLACES].join("\n"));
  put(globe, ["longitude,latitude", ...PLACES].join("\n"));
  put(spikes, ["neuron,time", ...PLACES.map(([time], i) => [i % 4, 10 * time])].join("\n"));
  return { cwd, plane, globe, spikes, out };
}

async function succeed(...words) {
  expect(await command(...words)).toMatchObject({ status: 0 });
}

/** The command is refused before it has run or saved a chain, and has changed nothing. */
async function expectRefusal(cwd, cause, ...words) {
  const before = everyFile(cwd);
  const { status, stderr } = await command(...words);
  expect([status, stderr]).toEqual([2, expect.stringMatching(cause)]);
  expect(stderr).not.toMatch(/Backend|% sampling/);
  expect(everyFile(cwd)).toEqual(before);
}

function forgetDigests(folder) {
  for (const name of [".neyman-files", "checkpoint/results.sha256"]) rmSync(join(folder, name), { force: true });
}

const ownNames = (folder) =>
  ownFiles(folder)
    .map(({ name }) => name)
    .sort();
const resultsOf = (folder) =>
  readdirSync(folder)
    .filter((name) => !/^(\.|checkpoint)/.test(name))
    .sort();

describe.each([
  ["as it was written", () => {}],
  ["copied without its hidden files", (folder) => rmSync(join(folder, ".neyman-files"))],
  ["without any digests", forgetDigests],
  [
    "with a list of names in their place",
    (folder) => {
      forgetDigests(folder);
      put(join(folder, ".neyman-files"), `${[...resultsOf(folder), "draws.csv", "report.html"].join("\n")}\n`);
    },
  ],
])("a folder %s", (_, age) => {
  it("resumes beside the user's files, and refuses before sampling to write over one", async () => {
    const { cwd, plane, out } = workspace();
    await succeed("fit", plane, "--out", out, QUICK);
    age(out);
    const mine = ["templates.csv", "draws.csv", "report.html", "events.geojson", "checkpoint/part-a.bin"];
    for (const name of mine) put(join(out, name), "mine\n");
    await expectRefusal(cwd, /report.html is in the way/, "resume", out, "--samples", 4);
    await succeed("resume", out, "--samples", 4, "--no-report");
    expect(readFileSync(join(out, "trace.csv"), "utf8").split("\n")).toHaveLength(6);
    await expectRefusal(cwd, /report.html is in the way/, "report", out);
    for (const name of mine) expect(readFileSync(join(out, name), "utf8"), name).toBe("mine\n");
  });

  it("takes a result that was edited for the user's", async () => {
    const { cwd, plane, out } = workspace();
    await succeed("fit", plane, "--out", out, QUICK, "--no-report");
    age(out);
    const path = join(out, "config.json");
    put(path, readFileSync(path, "utf8").replace('"seed": 1', '"seed": 2'));
    const later = new Date(Date.now() + 120_000);
    utimesSync(path, later, later);
    await expectRefusal(cwd, /config.json is in the way/, "fit", plane, "--out", out, QUICK, "--force");
  });
});

it("knows every kind of result by its content, and none with a line added", async () => {
  const { cwd, globe, out } = workspace();
  await succeed("fit", globe, "--out", out, QUICK, "--save-draws", "--co-occupancy", "1:4");
  await succeed("resume", out, "--slurm");
  const cv = join(cwd, "cv");
  await succeed("cv", globe, "--out", cv, QUICK, "--folds", 2);
  const released = ["gaussian", "sequences", "documents"].map((model) => {
    cpSync(join(fixtures, model), join(cwd, model), { recursive: true });
    return join(cwd, model);
  });
  for (const folder of [out, cv, ...released]) {
    forgetDigests(folder);
    expect(ownNames(folder)).toEqual(resultsOf(folder));
    for (const name of resultsOf(folder).filter((name) => name !== "posterior.bin")) {
      appendFileSync(join(folder, name), "1,2\n");
      expect(ownNames(folder)).not.toContain(name);
    }
  }
});

it.each([
  ["spikes", () => simulate(SPIKES), { types: 1, repeats: "on", saveDraws: true }],
  ["documents", () => simulate({ model: "documents", documents: 40 }), { coOccupancy: [1, 2] }],
  ["replicates", () => PLACES.map(([x, y], i) => ({ x, y, plot: `p${i % 2}` })), { replicate: "plot" }],
  ["the globe", () => PLACES.map(([longitude, latitude]) => ({ longitude, latitude })), {}],
])("foresees the files of a fit of %s", async (_, data, settings) => {
  const result = await fit(data(), { ...BRIEF, ...settings });
  expect(resultNames(result.problem)).toEqual(expect.arrayContaining(resultFiles(result).map(({ name }) => name)));
});

it("finds a clash before the cross-validation that chooses the types", async () => {
  const { cwd, spikes, out } = workspace();
  put(join(out, "types.csv"), "mine\n");
  await expectRefusal(cwd, /types.csv is in the way/, "fit", spikes, "--out", out, QUICK, "--types", "auto", "--force");
});

it("keeps a window that bears a result's name", async () => {
  const { cwd, plane, globe, out } = workspace();
  await succeed("fit", plane, "--out", out, QUICK, "--no-report");
  forgetDigests(out);
  const window = join(out, "events.geojson");
  put(window, SQUARE);
  await expectRefusal(cwd, /events.geojson is in the way/, "fit", globe, "--out", out, "--force", "--window", window);
  await succeed("fit", plane, "--out", out, QUICK, "--no-report", "--force", "--window", window);
  expect(readFileSync(window, "utf8")).toBe(SQUARE);
});

it("never replaces an input, even one that a run wrote", async () => {
  const { cwd, plane, spikes, out } = workspace();
  await succeed("fit", spikes, "--out", out, QUICK, "--no-report", "--types", 1);
  const again = ["--out", out, QUICK, "--no-report", "--force"];
  const [config, other] = [join(cwd, "settings.json"), join(cwd, "other")];
  put(config, '{"templates": "out/templates.csv"}');
  await expectRefusal(cwd, /their own input/, "fit", spikes, "--templates", join(out, "templates.csv"), ...again);
  await expectRefusal(cwd, /their own input/, "fit", spikes, "--config", config, ...again);
  await succeed("fit", join(out, "points.csv"), "--out", other, QUICK, "--no-report", "--types", 1);
  await expectRefusal(cwd, /their own input/, "merge", other, "--out", out, "--force");
  await expectRefusal(cwd, /their own input/, "cv", spikes, "--config", join(out, "config.json"), ...again);
  await succeed("fit", spikes, "--config", join(out, "config.json"), ...again);

  await expectRefusal(cwd, /their own input/, "predict", out, "--out", spikes, "--force");
  await expectRefusal(cwd, /their own input/, "predict", out, "--at", plane, "--out", plane, "--force");
  await expectRefusal(cwd, /their own input/, "simulate", "--config", config, "--out", config, "--force");
});

it("writes no prediction or simulation over a part of a run, but over another file if forced", async () => {
  const { cwd, plane, out } = workspace();
  await succeed("fit", plane, "--out", out, QUICK, "--no-report");
  symlinkSync(join(out, "events.csv"), join(cwd, "link.csv"));
  for (const prepare of [() => {}, forgetDigests]) {
    prepare(out);
    for (const name of ["posterior.bin", "summary.json", "checkpoint/chain-1.bin", "../link.csv"]) {
      await expectRefusal(cwd, /belongs to the results/, "predict", out, "--out", join(out, name), "--force");
      await expectRefusal(cwd, /belongs to the results/, "simulate", "--out", join(out, name), "--force");
    }
  }
  put(join(out, "map.csv"), "old\n");
  await succeed("predict", out, "--out", join(out, "map.csv"), "--cells", 2, "--force");
  expect(readFileSync(join(out, "map.csv"), "utf8")).toMatch(/^x,y,intensity/);
});

it("keeps a link, even a broken one", async () => {
  const { plane, out } = workspace();
  mkdirSync(out);
  symlinkSync("nowhere", join(out, "trace.csv"));
  expect((await command("fit", plane, "--out", out, QUICK, "--force")).stderr).toContain("trace.csv is in the way");
  expect(readlinkSync(join(out, "trace.csv"))).toBe("nowhere");
});

it("leaves the user's files unchanged, under any of our names and after any commands", async () => {
  const { cwd, plane, globe, spikes } = workspace();
  const source = join(cwd, "source");
  await succeed("fit", plane, "--out", source, QUICK, "--no-report");
  const result = await fit(PLACES, BRIEF);
  const names = [
    ..."points events trace draws co-occupancy templates types bursts replicates"
      .split(" ")
      .map((name) => `${name}.csv`),
    ..."summary.json config.json cv.json posterior.bin points.geojson events.geojson report.html job.sh".split(" "),
    ...[".neyman-files", ".neyman-stage/notes.txt", ".neyman-lock"],
    ...["checkpoint", "checkpoint.new"].flatMap((folder) =>
      ["run.json", "input", "chain-1.bin", "chain-2.bin", "part-1.bin", "results.sha256"].map(
        (name) => `${folder}/${name}`,
      ),
    ),
  ];
  // Some look much like ours.
  const texts = [
    "",
    "mine\n",
    "{}\n",
    SQUARE,
    "<!doctype html>\n<html></html>\n",
    `${[...csvChunks(result.events)].join("")}\n`,
  ];
  const anew = (out) => ["--out", out, QUICK, "--force", "--no-report"];
  const commands = {
    fit: (out) => command("fit", plane, ...anew(out)),
    "fit with draws": (out) => command("fit", globe, ...anew(out), "--save-draws", "--co-occupancy", "1:3"),
    "fit spikes": (out) => command("fit", spikes, ...anew(out), "--types", 1),
    "fit an array": (out) => command("fit", plane, ...anew(out), "--slurm"),
    cv: (out) => command("cv", plane, ...anew(out), "--folds", 2),
    resume: (out) => command("resume", out, "--samples", 3, "--chains", 2),
    task: (out) => command("resume", out, "--task", 1),
    "merge in place": (out) => command("merge", out, "--out", out),
    "merge into": (out) => command("merge", source, "--out", out, "--force"),
    report: (out) => command("report", out),
    predict: (out, name) => command("predict", out, "--cells", 2, "--out", join(out, name)),
    simulate: (out, name) => command("simulate", "--window", "0:0.1,0:0.1", "--out", join(out, name)),
    writeResults: async (out) => {
      try {
        writeResults(result, out, { force: true });
      } catch (error) {
        if (error.name !== "InputError") throw error;
      }
    },
    "lose the hidden files": async (out) => rmSync(join(out, ".neyman-files"), { force: true }),
    "lose the digests": async (out) => forgetDigests(out),
  };
  const step = fc.record({
    action: fc.oneof({ arbitrary: fc.constantFrom(...Object.keys(commands)), weight: 3 }, fc.constant("put")),
    name: fc.constantFrom(...names),
    text: fc.constantFrom(...texts),
  });
  const worked = new Set();
  let runs = 0;
  const holds = async (start, steps) => {
    const out = join(cwd, `out-${runs++}`);
    if (start) cpSync(start, out, { recursive: true });
    const mine = new Map();
    for (const { action, name, text } of steps) {
      if (action === "put") {
        put(join(out, name), text);
        mine.set(name, text);
        continue;
      }
      if (action.startsWith("lose") && [...mine.keys()].some((name) => /neyman-files|sha256/.test(name))) continue;
      if ((await commands[action](out, name))?.status === 0 && mine.size > 0) worked.add(action);
      // An empty file that is named as the output is there to be filled.
      if (["predict", "simulate"].includes(action) && mine.get(name) === "") mine.delete(name);
      for (const [name, text] of mine) {
        expect(existsSync(join(out, name)) && readFileSync(join(out, name), "utf8"), `${name}, ${action}`).toBe(text);
      }
    }
  };
  const starts = fc.constantFrom(undefined, source, join(fixtures, "gaussian"));
  await fc.assert(fc.asyncProperty(starts, fc.array(step, { minLength: 10, maxLength: 12 }), holds), {
    seed: 1,
    numRuns: 40,
  });
  // Refusing everything would keep the files too.
  expect([...worked]).toEqual(expect.arrayContaining(["fit", "fit spikes", "cv", "resume", "merge into", "report"]));
});
