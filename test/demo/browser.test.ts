// The built demo in real Chromium, used as a visitor would use it.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { EXAMPLES } from "../../demo/examples.ts";
import { planFit } from "../../src/fit/plan.ts";
import { adjustedRandIndex, readTable, simulate } from "../../src/index.ts";
import { downloadBy, launchChromium, openPage, settle, skipsBrowser } from "../support/browser.ts";
import { neyman, scratch, succeed } from "../support/cli.ts";
import { indicators } from "../support/enumerate.ts";
import { sharedPath } from "../support/shared-data.ts";
import { type Site, serveDemo } from "./site.ts";
import {
  csvOf,
  drop,
  figures,
  fitFileWith,
  least,
  page,
  pick,
  press,
  refit,
  results,
  shown,
  texts,
  turnTo,
  typeSettings,
  until,
} from "./visitor.ts";

/** Chromium's own remark, when a page asks for WebGPU and there is none. */
const NO_ADAPTER = "console: No available adapters.";
const MARKUP = "<img src=x onerror=alert(1)>";

let site: Site;

const withoutTruth = ({ cluster, source, type, ...columns }) => csvOf(columns);
const plot = (seed) => withoutTruth(simulate({ eventRate: 4, backgroundRate: 20, seed }));

/** The same, but for last digits, in which the mathematics of Node and of a browser may differ. */
function expectAlike(found, expected, name) {
  const [ours, theirs] = [found, expected].map((text) => text.split(/(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)/));
  const differs = (part, i) =>
    part !== theirs[i] && !(Math.abs(part - theirs[i]) <= 1e-6 * Math.max(Math.abs(part), 1e-3));
  const at = ours.findIndex(differs);
  const around = (parts) => (at < 0 ? parts.length : parts.slice(Math.max(0, at - 3), at + 2).join(""));
  expect(around(ours), name).toBe(around(theirs));
}

/** Drops the files, lets `meanwhile` act, and compares the page with its download and that with the command line's. */
async function expectCommandLineResult(inputs, settings, meanwhile = async () => {}) {
  const cwd = scratch();
  const files = { ...inputs, "settings.json": JSON.stringify(settings) };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  await drop(...Object.keys(inputs).map((name) => join(cwd, name)));
  await fitFileWith(settings);
  await meanwhile();
  const downloaded = await results();
  const { summary, rows, text } = downloaded;

  const points = rows("points.csv");
  const background = points.filter(({ cluster }) => cluster === 0).length / points.length;
  expect(await figures("clusters")).toEqual([rows("events.csv").length]);
  expect(await texts("[data-figure=background]")).toEqual([`${Math.round(100 * background)}%`]);
  expect(await page.textContent(".phase")).toContain(`Finished: ${rows("trace.csv").at(-1).chain} chain`);
  const report = text("report.html").replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
  for (const line of await texts("#outcome h3, #outcome .finding")) expect(report).toContain(`>${line}<`);
  const { count, labels, intensity } = summary.verdicts;
  expect((await texts("#verdicts b")).slice(0, 3)).toEqual([count, labels, intensity].map(({ status }) => status));
  expect(await texts("#checks b")).toEqual(summary.checks.map(({ passed }) => (passed ? "passed" : "failed")));
  const said = (await texts("#outcome, #warnings, #notes")).join();
  const opening = (remark) => remark.split(/(?<=\.) |--|"/)[0];
  const ofModel = summary.warnings.filter((warning) => !summary.verdicts.warnings.includes(warning));
  const notable = summary.decisions.filter(({ isRoutine }) => !isRoutine).map(({ evidence }) => evidence);
  for (const remark of [...ofModel, ...notable]) expect(said).toContain(opening(remark));
  expect(said).not.toMatch(/--[a-z]|neyman resume/);

  succeed(cwd, ["fit", ...Object.keys(inputs), "--config", "settings.json", "--out", "fit", "--threads", 1]);
  const written = readdirSync(join(cwd, "fit")).filter((name) => /^\w.*\.(csv|json|bin|html)$/.test(name));
  expect(Object.keys(downloaded.files).sort()).toEqual(written.sort());
  const read = (name) => readFileSync(join(cwd, "fit", name), "utf8");
  for (const name of written.filter((name) => /\.(csv|json)$/.test(name) && name !== "summary.json")) {
    expectAlike(text(name), read(name), name);
  }
  // A last digit can break a tie between the ranks behind R-hat, and only a folder can be advised to resume.
  const lasting = ({ seconds, verdicts, warnings, ...rest }) =>
    JSON.stringify(
      [
        rest,
        verdicts.count.status,
        verdicts.labels.status,
        warnings.filter((text) => !verdicts.warnings.includes(text)),
      ],
      (key, value) => (key === "rhat" ? undefined : value),
    );
  expectAlike(lasting(summary), lasting(JSON.parse(read("summary.json"))), "summary.json");
  return downloaded;
}

/** One browser for a group of tests. Each opens a page, which must end without a fault or a stray request. */
function useBrowser(flags) {
  let browser: Browser;
  let opened: Awaited<ReturnType<typeof openPage>> | undefined;
  beforeAll(async () => {
    browser = await launchChromium(flags);
  });
  afterEach(async () => {
    if (!opened) return;
    const { faults, close } = opened;
    opened = undefined;
    await close();
    expect(faults.filter((fault) => flags.length > 0 || fault !== NO_ADAPTER)).toEqual([]);
    expect(site.strays).toEqual([]);
  });
  afterAll(() => browser.close());
  return async (query = "", options = {}) => {
    opened = await openPage(browser, site.url + query, options);
    turnTo(opened.page);
    await page.waitForSelector(".lane");
  };
}

async function runEachExample(backend) {
  await until(() => least("sweeps")).toBeGreaterThan(0);
  await page.uncheck("#slow");
  await refit(() => page.getByText("One chain", { exact: true }).click());
  const clusters = { points: 15, earthquakes: 30, spikes: 8, documents: 5, large: 1000 };
  for (const [name, { title }] of Object.entries(EXAMPLES)) {
    await refit(() => press(title));
    await until(() => least("sweeps")).toBeGreaterThan(name === "large" ? 1 : 10);
    expect(await least("clusters"), name).toBeGreaterThan(clusters[name]);
    expect(await least("speed")).toBeGreaterThan(0);
    expect(await page.textContent(".backend")).toMatch(backend);
    expect(await page.textContent("#warnings")).not.toContain("GPU");
  }
}

describe.skipIf(skipsBrowser)("the demo", () => {
  beforeAll(async () => {
    site = await serveDemo();
  });
  afterAll(() => site.close());

  describe("with WebGPU", () => {
    const visit = useBrowser(["--enable-unsafe-webgpu"]);

    it("opens on a running fit, runs each example, and switches to the CPU", async () => {
      await visit();
      await runEachExample(/^WebGPU \(.+\)/);
      await refit(() => press("Points in a plane"));
      await shown(".backend").toContain("parallel sampler");
      await until(() => least("sweeps")).toBeGreaterThan(30);
      // The example has 26 clusters.
      expect(await least("clusters")).toBeLessThan(45);
      await refit(() => page.selectOption("#backend", "cpu"));
      await shown(".backend").toMatch(/^CPU/);
    });

    it("matches an exact posterior", async (context) => {
      const read = (file) => readFileSync(sharedPath(context, "exact", "gaussian-2d-background", file), "utf8");
      const posterior = JSON.parse(read("posterior.json"));
      const samples = 10_000;
      await visit();
      await press("Pause");
      await page.uncheck("#slow");
      await pick("data.csv", read("data.csv"));
      await fitFileWith({
        ...JSON.parse(read("config.json")),
        sampler: "conditional",
        backend: "gpu",
        chains: 1,
        warmup: 200,
        samples,
        saveDraws: true,
      });
      const { summary, rows } = await results();
      expect(summary).toMatchObject({ backend: "gpu", sampler: "conditional" });
      expect(summary.warnings.join()).not.toContain("GPU");
      const draws = rows("draws.csv").map((row) =>
        indicators(
          Object.values(row)
            .slice(2)
            .map((label) => label - 1),
        ),
      );
      expect(draws).toHaveLength(samples);
      const exact = [...posterior.clusters, ...posterior.background, ...posterior.sameCluster.flat()];
      const gaps = exact.map((share, i) => Math.abs(draws.reduce((sum, draw) => sum + draw[i], 0) / samples - share));
      expect(Math.max(...gaps)).toBeLessThan(0.025);
    });
  });

  describe("without WebGPU", () => {
    const visit = useBrowser([]);

    it("opens on a running fit and runs each example", async () => {
      await visit();
      await runEachExample(/^CPU/);
    });

    it("gives the command line's result for molecules, through a pause", async () => {
      await visit();
      const data = withoutTruth(simulate({ repeats: "on", eventRate: 2, weightRate: 1, backgroundRate: 10, seed: 2 }));
      const { summary, rows } = await expectCommandLineResult(
        { "cell.csv": data },
        { chains: 3, maxSweeps: 250, seed: 7 },
        async () => {
          await shown(".phase").toMatch(/: 3 chains/);
          await press("Pause");
          const progress = () => page.$eval("progress", ({ value }) => value);
          await until(async () => (await progress()) - (await page.waitForTimeout(700).then(progress))).toBe(0);
          expect(await progress()).toBeLessThan(1);
          await press("Resume");
        },
      );
      expect(summary.estimate.sources).toBeLessThan(summary.points / 2);
      expect(rows("trace.csv").at(-1).chain).toBe(3);
    });

    it("gives the command line's result for bursts, with shuffles and a choice of types", async () => {
      await visit();
      const simulated = { model: "sequences", neurons: 10, duration: 15, backgroundRate: 5, repeats: "on", types: 1 };
      const settings = {
        chains: 2,
        warmup: 20,
        samples: 10,
        shuffles: 2,
        types: "auto",
        folds: 2,
        sequenceLength: 0.5,
      };
      const { summary } = await expectCommandLineResult({ "spikes.csv": withoutTruth(simulate(simulated)) }, settings);
      expect(summary.estimate.sources).toBeLessThan(summary.points / 2);
      expect(summary.shuffleControl.shuffled).toHaveLength(2);
    });

    it("goes on in further rounds as the command line does", async () => {
      await visit();
      const data = { "few.csv": "x,y\n0.1,0.1\n0.12,0.11\n0.11,0.13\n0.8,0.3\n0.5,0.9\n" };
      const settings = { chains: 2, warmup: 10, thin: 1, ess: 5000, maxSweeps: 1800 };
      const { problem } = planFit(await readTable(Buffer.from(data["few.csv"]), "few.csv"), settings);
      const { rows } = await expectCommandLineResult(data, settings);
      expect(rows("trace.csv").at(-1).draw).toBeGreaterThan(problem.config.samples);
    });

    it("fits several files as replicates, keeps the result through a change of settings, and runs longer", async () => {
      await visit();
      const first = await expectCommandLineResult({ "a.csv": plot(1), "b.csv": plot(2) }, { warmup: 20, samples: 10 });
      expect(await texts("#replicate option")).toEqual(["a.csv", "b.csv"]);

      // The click on the button is what leaves the field, and so makes the change.
      await page.fill("#seed", "9");
      const report = await downloadBy(page, () => press("Download report"));
      expect([report.name, report.bytes.toString()]).toEqual(["a-report.html", first.text("report.html")]);
      expect(await page.isVisible("#stale")).toBe(true);

      await refit(() => press("Run longer"));
      const { text } = await results();
      const [, samples] = first.summary.verdicts.advice.match(/"samples": (\d+)/);
      expect(JSON.parse(text("config.json"))).toMatchObject({ seed: 9, samples: Number(samples) });
      expect(await page.isVisible("#stale")).toBe(false);
    });

    it("takes a dropped GeoTIFF for a covariate, and a chosen map for the exposure", async () => {
      await visit();
      const { x, y } = simulate({ eventRate: 4, backgroundRate: 20, seed: 1 });
      await pick(
        "trees.csv",
        csvOf({ x: x.map((east) => 500_500 + 600 * east), y: y.map((north) => 4e6 + 400 * north) }),
      );
      await drop(join(import.meta.dirname, "..", "fixtures", "maps", "lzw.tif"));
      const buffer = Buffer.from("x,effort\n500250,1\n500750,0.5\n501250,1\n");
      await page.getByLabel("Exposure map").setInputFiles({ name: "effort.csv", mimeType: "text/csv", buffer });
      await fitFileWith({ chains: 2, warmup: 10, samples: 10 });
      const { summary, text } = await results();
      expect(summary.posterior).toHaveProperty("effect_lzw");
      expect(JSON.parse(text("config.json")).exposure).toMatchObject([{ name: "effort.csv" }]);
      await shown("#outcome").toContain("Where lzw is higher by");
    });

    it("changes nothing for a file that is refused or cancelled, or for a folder", async () => {
      await visit();
      await press("Pause");
      await refit(async () => {
        await page.fill("#backgroundRate", "400");
        await page.keyboard.press("Enter");
      });
      const lane = await page.waitForSelector(".lane");
      await pick("plot.csv", plot(1));
      await typeSettings('"window": [[5, 6], [5, 6]]');
      await press("Fit this file");
      await shown("#upload .problem").toContain("window");

      await page.locator("#upload textarea").fill("");
      await page.$$eval("#upload .buttons button", ([fit, cancel]) => [fit.click(), cancel.click()]);
      const folder = join(scratch(), "sorted");
      mkdirSync(folder);
      await drop(folder);
      await shown("#upload").toMatch(/^sortedThis is a folder/);
      // By the time that a later worker has answered, the cancelled one would have.
      await pick("plot.csv", plot(1));
      expect(await lane.evaluate((element) => element.isConnected)).toBe(true);
      expect([await page.inputValue("#backgroundRate"), await page.getAttribute("#fit", "aria-busy")]).toEqual([
        "400",
        "false",
      ]);
    });

    it("says what the command line says of a bad file, in the page's words, and fits the columns that are ticked", async () => {
      await visit();
      await press("Pause");
      const folder = scratch();
      for (const [name, text] of Object.entries({ "cell.csv": "x,y\n1,2\n3,oops\n5,6\n", "paper.csv": "%PDF-1.7" })) {
        writeFileSync(join(folder, name), text);
        await pick(name, text);
        const { stderr } = neyman(["fit", name, "--out", "fit"], { cwd: folder });
        expect(stderr).toBe(`neyman: ${await page.textContent("#upload .problem")}\n`);
      }

      const { x, y, cluster } = simulate({ seed: 2 });
      await pick("plot.csv", csvOf({ across: x, age: x.map((_, row) => row % 17), up: y }));
      expect(await page.textContent("#upload .problem")).toMatch(/plot\.csv.*“Coordinates”/s);
      for (const name of ["across", "up"]) await page.getByLabel(name, { exact: true }).check();
      await fitFileWith({ chains: 1, warmup: 60, samples: 40 });
      const { name, summary, rows } = await results();
      expect(name).toBe("plot-results.zip");
      expect(summary.axes.map((axis) => axis.name)).toEqual(["across", "up"]);
      const found = rows("points.csv").map((row) => row.cluster);
      expect(adjustedRandIndex(found, cluster)).toBeGreaterThan(0.7);
      await press("Model and columns");
      expect(await page.getByLabel("across", { exact: true }).isChecked()).toBe(true);
    });

    it("shows markup in a file's name, columns, authors and documents as text", async () => {
      await visit();
      await press("Pause");
      const { time, author, text } = simulate({ model: "documents", documents: 120, words: 200, documentLength: 8 });
      const marked = (cells) => cells.map((cell) => `${MARKUP} ${cell}`);
      await pick(`${MARKUP}.csv`, csvOf({ [`${MARKUP} day`]: time, author: marked(author), text: marked(text) }));
      expect(await page.textContent("#upload th")).toBe(`${MARKUP} day`);
      await page.getByRole("combobox", { name: "Model" }).selectOption("documents");
      await page.getByRole("combobox", { name: "Time" }).selectOption(`${MARKUP} day`);
      await refit(() => press("Fit this file"));
      await until(() => least("sweeps")).toBeGreaterThan(0);
      await page.locator(".plot-surface").first().press("Enter");
      const [, caption, byline] = await texts(".plot-tip > div");
      expect([caption, byline, await page.textContent("#title")]).toEqual(
        Array(3).fill(expect.stringContaining(MARKUP)),
      );
      expect(await page.textContent(".lane .plot svg")).toContain(MARKUP);
      expect(await page.locator("main img, #upload img").count()).toBe(0);
    });

    it("pauses, steps, resets, zooms, changes the priors and races by keyboard, on a phone", async () => {
      await visit("?example=points", { viewport: { width: 360, height: 740 } });
      const reach = async (selector) => {
        for (let tabs = 0; (await page.locator(`${selector}:focus`).count()) === 0; tabs++) {
          expect(tabs, selector).toBeLessThan(60);
          await page.keyboard.press("Tab");
        }
      };
      const type = async (selector, ...keys) => {
        await reach(selector);
        for (const key of keys) await page.keyboard.press(key);
      };
      await reach("#file");
      await type("#run", "Enter");
      await refit(() => type("#reset", "Enter"));
      await shown("[data-figure=background]").toBe("100%");
      await page.keyboard.press("Shift+Tab");
      await type("#step", "Enter", "Space");
      await until(() => figures("sweeps")).toEqual([2]);

      await reach(".plot-surface");
      await settle(page);
      const whole = await page.textContent(".lane .plot svg");
      await page.keyboard.press("+");
      await shown(".lane .plot svg").not.toBe(whole);

      await refit(() => type("#backgroundRate", "0", "Enter"));
      await shown("[data-figure=background]").toBe("0%");
      await type("#eventRate", "0", "Enter");
      await shown("#problem").toContain("“Event rate” is 0");
      await refit(() => type("#eventRate", "Backspace", "Enter"));
      await type("#run", "Enter");

      await refit(() => type("#race input", "ArrowRight"));
      await refit(() => type("#race input", "ArrowRight"));
      await until(() => least("sweeps")).toBeGreaterThan(1);
      expect((await texts(".backend")).map((text) => text.split(" ")[2])).toEqual([
        "conditional",
        "collapsed",
        "rjmcmc",
      ]);
      await refit(() => type("#race input", "ArrowRight"));
      await until(() => least("sweeps")).toBeGreaterThan(1);
      expect(await texts(".lane h3")).toEqual(["Neyman–Scott", "Dirichlet process"]);
      expect(await page.getAttribute("#concentration", "placeholder")).toMatch(/learned: \d/);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    });
  });
});
