// The built demo in real Chromium, used as a visitor would use it.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { strFromU8, unzipSync } from "fflate";
import Papa from "papaparse";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { EXAMPLES } from "../../demo/examples.ts";
import { adjustedRandIndex, simulate } from "../../src/index.ts";
import { downloadBy, launchChromium, openPage, settle, skipsBrowser } from "../support/browser.ts";
import { neyman, scratch } from "../support/cli.ts";
import { indicators } from "../support/enumerate.ts";
import { sharedPath } from "../support/shared-data.ts";
import { type Site, serveDemo } from "./site.ts";

const PATIENCE = { timeout: 120_000, interval: 100 };
/** Chromium's own remark, when a page asks for WebGPU and there is none. */
const NO_ADAPTER = "console: No available adapters.";
const MARKUP = "<img src=x onerror=alert(1)>";

let site: Site;
let page: Page;

const press = (name) => page.getByRole("button", { name }).first().click();
const texts = (selector) => page.locator(selector).allTextContents();
const figures = async (name) => (await texts(`[data-figure=${name}]`)).map((text) => Number(text.replaceAll(",", "")));
const least = async (name) => Math.min(...(await figures(name)));
const until = (read) => expect.poll(read, PATIENCE);
const shown = (selector) => until(async () => (await texts(selector)).join("\n"));

/** Does something that starts a new fit, and waits until it has replaced the last. */
async function refit(act) {
  const lane = await page.waitForSelector(".lane");
  await act();
  await until(() => lane.evaluate((element) => element.isConnected)).toBe(false);
}

async function pick(name, text) {
  await page.setInputFiles("#file", { name, mimeType: "text/csv", buffer: Buffer.from(text) });
  await shown("#upload").toContain("Settings for this file");
}

async function fitFileWith(settings) {
  await page.getByText("Settings for this file").click();
  await page.locator("#upload textarea").fill(JSON.stringify(settings));
  await refit(() => press("Fit this file"));
}

function csvOf(columns) {
  const values = Object.values(columns);
  const data = Array.from(values[0], (_, row) => values.map((column) => column[row]));
  return Papa.unparse({ fields: Object.keys(columns), data });
}

async function results() {
  await shown(".phase").toContain("Finished");
  const { name, bytes } = await downloadBy(page, () => press("Download results"));
  const files = unzipSync(bytes);
  const text = (file) => strFromU8(files[file]);
  const rows = (file) => Papa.parse(text(file).trim(), { dynamicTyping: true, header: true }).data;
  return { name, text, rows, summary: JSON.parse(text("summary.json")) };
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
    page = opened.page;
    page.setDefaultTimeout(PATIENCE.timeout);
    await page.waitForSelector(".lane");
  };
}

async function runEachExample(backend) {
  await until(() => least("sweeps")).toBeGreaterThan(0);
  await page.uncheck("#slow");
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

    it("shows the command line's message for a bad file, then fits a dropped one and gives its results", async () => {
      await visit();
      await press("Pause");
      await page.uncheck("#slow");
      const folder = scratch();
      for (const [name, text] of Object.entries({ "cell.csv": "x,y\n1,2\n3,oops\n5,6\n", "paper.csv": "%PDF-1.7" })) {
        writeFileSync(join(folder, name), text);
        await pick(name, text);
        const { stderr } = neyman(["fit", name, "--out", "fit"], { cwd: folder });
        expect(stderr).toBe(`neyman: ${await page.textContent("#upload .problem")}\n`);
      }

      const { x, y, cluster } = simulate({ seed: 2 });
      const dataTransfer = await page.evaluateHandle(
        (text) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([text], "plot.csv"));
          return transfer;
        },
        csvOf({ across: x, age: x.map((_, row) => row % 17), up: y }),
      );
      await page.dispatchEvent("body", "drop", { dataTransfer });
      await shown("#upload .problem").toMatch(/plot\.csv.*--coords/s);
      for (const name of ["across", "up"]) await page.getByLabel(name, { exact: true }).check();
      await fitFileWith({ warmup: 60, samples: 40 });
      const { name, summary, rows, text } = await results();
      expect(name).toBe("plot-results.zip");
      expect(summary.axes.map((axis) => axis.name)).toEqual(["across", "up"]);
      const found = rows("points.csv").map((row) => row.cluster);
      expect(adjustedRandIndex(found, cluster)).toBeGreaterThan(0.7);
      const report = await downloadBy(page, () => press("Download report"));
      expect(report.name).toBe("plot-report.html");
      expect(report.bytes.toString()).toBe(text("report.html"));
      await press("Sample more");
      await shown(".phase").toBe("Finished: 80 draws kept");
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
      await press("Pause");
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
      await shown("#problem").toContain('"eventRate" is 0');
      await refit(() => type("#eventRate", "Backspace", "Enter"));
      await type("#run", "Enter");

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
