// Reports in real Chromium, opened from a file as users open them.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { tableFrom } from "../../src/data/build-table.ts";
import { cv, defineModel, fit, renderCvReport, renderReport, simulate } from "../../src/index.ts";
import { Random } from "../../src/math/random.ts";
import { downloadBy, launchChromium, openPage, settle, skipsBrowser } from "../support/browser.ts";

const SHORT = { chains: 2, warmup: 30, samples: 15, thin: 1, backend: "cpu" };
const MARKUP = "</script><img src=x onerror=alert(1)><!--";
const COMMON = ["count", "traces"];
const SPATIAL = ["clusters", "uncertainty", "intensity", "ripley", ...COMMON];

/** Three tight clusters of 20 points in the unit cube, with each coordinate passed through its function. */
function blobs(columns) {
  const random = new Random(5);
  const column = ([name, place], d) => {
    const value = (_, i) => place(0.2 + 0.3 * ((i + d) % 3) + 0.02 * random.normal());
    return [name, Array.from({ length: 60 }, value)];
  };
  return Object.fromEntries(Object.entries(columns).map(column));
}
const same = (value) => value;
const PLANE = blobs({ x: same, y: same });

describe.skipIf(skipsBrowser)("a report in Chromium", () => {
  let browser: Browser;
  let folder: string;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "neyman-report-"));
    browser = await launchChromium();
  });
  afterAll(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true, force: true });
  });

  /** Opens a page, which must draw just these figures, and have no fault by the end of the test. */
  async function open(text, figures, options) {
    const path = join(folder, "report.html");
    writeFileSync(path, await text);
    const { page, faults, close } = await openPage(browser, pathToFileURL(path).href, options);
    onTestFinished(async () => {
      await close();
      expect(faults).toEqual([]);
    });
    await settle(page);
    const drawn = await page.$$eval("figure", (all) =>
      all.filter((one) => one.querySelector("svg text")).map(({ id }) => id),
    );
    // Whether any clusters touch in so short a fit is a matter of chance.
    expect(drawn.filter((id) => id !== "groups" || figures.includes(id))).toEqual(figures);
    expect(await page.locator("img").count()).toBe(0);
    expect(
      await page.$eval("main", ({ innerHTML }) => innerHTML.match(/.{0,80}(NaN|undefined|Infinity)/)?.[0]),
    ).toBeUndefined();
    return page;
  }
  const textOf = (page, selector) => page.locator(selector).first().textContent();
  const ticksOf = (page, id) => page.locator(`#${id} [aria-label="x-axis tick label"] text`).allTextContents();
  async function press(page, target, ...keys) {
    await page.locator(target).first().focus();
    for (const key of keys) {
      await page.keyboard.press(key);
      await settle(page);
    }
  }

  it("shows points, takes the keyboard and the mouse, exports, and keeps markup as text", async () => {
    const data = blobs({ x: same, y: same, [MARKUP]: (value) => 1000 * value });
    const result = await fit(tableFrom(data, `${MARKUP}.csv`), { ...SHORT, coords: Object.keys(data) });
    const page = await open(renderReport(result), SPATIAL);
    expect(await textOf(page, "h1")).toMatch(/3 clusters among 60 points/);
    expect(await textOf(page, ".source")).toContain(MARKUP);
    expect(await textOf(page, "#cluster-table thead")).toContain(MARKUP);
    const colours = await page.$eval("#clusters canvas", (canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return new Set(new Uint32Array(data.buffer)).size;
    });
    expect(colours).toBeGreaterThan(10);

    const whole = await ticksOf(page, "clusters");
    await press(page, "#clusters .plot-surface", "+", "+", "ArrowLeft");
    expect(await ticksOf(page, "clusters")).not.toEqual(whole);
    await press(page, "#clusters .plot-surface", "0");
    expect(await ticksOf(page, "clusters")).toEqual(whole);

    await press(page, "#clusters select", "End");
    expect(await textOf(page, "#clusters svg")).toContain(MARKUP);
    await press(page, "#cluster-table tbody button", "Enter", "Enter");
    const tip = await textOf(page, "#clusters .plot-tip");
    expect(tip).toMatch(/^Cluster 1, of 20 points.*<img/);
    const ring = await page.locator("#clusters .plot-ring").boundingBox();
    await page.keyboard.press("Escape");
    expect(await textOf(page, "#clusters .plot-tip")).toBe("");
    await page.mouse.move(ring.x + ring.width / 2, ring.y + ring.height / 2);
    expect(await textOf(page, "#clusters .plot-tip")).toBe(tip);

    const vector = await downloadBy(page, () => press(page, "#clusters .saves button", "Enter"));
    expect(vector.name).toBe("clusters.svg");
    const parsed = await page.evaluate((text) => {
      const picture = new DOMParser().parseFromString(text, "image/svg+xml");
      const dots = [...picture.querySelectorAll('[stroke-linecap="round"] path')].map((path) => path.getAttribute("d"));
      return {
        faults: picture.querySelectorAll("parsererror, img").length,
        text: picture.documentElement.textContent,
        dots: dots.join("").split("M").length - 1,
      };
    }, vector.bytes.toString());
    expect(parsed).toEqual({ faults: 0, text: expect.stringContaining(MARKUP), dots: 20 });
    for (const id of ["intensity", "traces"]) {
      const { name, bytes } = await downloadBy(page, () => page.locator(`#${id} .saves button`).last().click());
      expect([name, bytes.toString("latin1", 1, 4)]).toEqual([`${id}.png`, "PNG"]);
      expect(bytes.readUInt32BE(16)).toBeGreaterThan(1200);
    }
  });

  it("shows spikes, with the shuffle control, on a phone", async () => {
    const { neuron, time } = simulate({ model: "sequences", neurons: 15, duration: 20, backgroundRate: 10, seed: 2 });
    const data = { neuron: Array.from(neuron, (name) => `<img>${name}`), time };
    const result = await fit(data, { ...SHORT, repeats: "off", sequenceLength: 0.5, shuffles: 2, timeRange: [1, 19] });
    const figures = ["raster", "sorted-raster", "templates", "co-occupancy", "shuffles", ...COMMON];
    const page = await open(renderReport(result), figures, { viewport: { width: 360, height: 700 } });
    expect(await textOf(page, "#sorted-raster svg")).toContain("<img>");
    expect(await textOf(page, "header")).toMatch(/2 refits to shuffled spikes.*leaves out \d+ of the/s);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await press(page, "#raster .plot-surface", "+", "+");
    expect(await ticksOf(page, "sorted-raster")).toEqual(await ticksOf(page, "raster"));
  });

  it("shows documents with their dates, and their authors and texts as text", async () => {
    const { time, author, text } = simulate({ model: "documents", documents: 200, authors: 5, seed: 2 });
    const data = {
      date: Array.from(time, (day) => new Date(Date.UTC(2020, 2, 1 + Math.floor(day))).toISOString().slice(0, 10)),
      author: Array.from(author, (name) => `${name} ${MARKUP}`),
      text: Array.from(text, (words) => `${MARKUP} ${words}`),
    };
    const page = await open(renderReport(await fit(data, SHORT)), ["timeline", "volume", ...COMMON]);
    expect(await textOf(page, ".events ul li")).toContain(MARKUP);
    expect(await textOf(page, ".events .remark")).toContain(MARKUP);
    expect(await textOf(page, ".event-facts button")).toMatch(/^2020-\d\d-\d\d$/);
    expect((await ticksOf(page, "timeline")).join()).toContain("Apr");
    await press(page, "#timeline .plot-surface", "Enter");
    expect(await textOf(page, "#timeline .plot-tip")).toContain(MARKUP);
    await page.getByRole("searchbox").fill("no such word");
    expect(await textOf(page, "#events")).toContain("No event matches");
  });

  it("keeps a map across the date line in one piece and true to scale", async () => {
    const longitude = (value) => ((350 + 20 * value) % 360) - 180;
    const result = await fit(blobs({ longitude, latitude: (value) => 55 + 10 * value }), SHORT);
    const page = await open(renderReport(result), SPATIAL);
    expect((await ticksOf(page, "clusters")).join(" ")).toMatch(/^17\d°E .*180° .*17\d°W$/);
    // At 60°N these 12° by 6° are square.
    const { width, height } = await page.locator("#clusters canvas").boundingBox();
    expect(width / height).toBeCloseTo(1, 0.7);
  });

  it("shows held-out scores and a cross-validation, with a fit or alone", async () => {
    const compared = await cv(PLANE, { ...SHORT, chains: 1, folds: 2 }, { weightShape: [1, 5] });
    const result = await fit(PLANE, { ...SHORT, holdOut: { share: 0.3, patch: 0.03 } });
    const page = await open(renderReport(result, { cv: compared }), [...SPATIAL, "cross-validation"]);
    expect(await textOf(page, "header")).toMatch(/points held out.*better than a homogeneous/);
    await open(renderCvReport(compared), ["cross-validation"]);
  });

  it("shows one replicate at a time in its own window, and lists the model's checks", async () => {
    const far = blobs({ x: (value) => 500 + value, y: same });
    const plot = [...PLANE.x.map(() => "a"), ...far.x.map(() => MARKUP)];
    const result = await fit(
      { x: [...PLANE.x, ...far.x], y: [...PLANE.y, ...far.y], plot },
      { ...SHORT, replicate: "plot" },
    );
    const checks = [{ name: "even background", passed: false, text: `It slopes. ${MARKUP}` }];
    const page = await open(renderReport({ ...result, summary: { ...result.summary, checks } }), SPATIAL);
    expect(await textOf(page, "h1")).toMatch(/among 120 points in 2 replicates/);
    expect(await page.locator("#replicate-panels canvas").count()).toBe(2);
    expect(await textOf(page, "header aside")).toMatch(/^The model may not suit.*It slopes/);
    expect(await textOf(page, "#model-checks")).toBe(`Even background failed It slopes. ${MARKUP}`);
    for (const [label, whole] of [
      [MARKUP, 500],
      ["a", 0],
    ]) {
      await page.selectOption("#replicate-choice select", { index: result.tables.replicates.replicate.indexOf(label) });
      await settle(page);
      for (const id of ["clusters", "intensity"]) {
        expect(Math.floor(Number((await ticksOf(page, id))[1]))).toBe(whole);
      }
      const own = result.events.replicate.slice(0, 6).filter((name) => name === label);
      expect(await page.locator("#cluster-table tbody button").count()).toBe(own.length);
    }
  });

  it("shows molecules, with their count", async () => {
    const { cluster: _, source: __, ...data } = simulate({ repeats: "on", eventRate: 3, backgroundRate: 30, seed: 2 });
    const figures = [
      "clusters",
      "sources",
      "uncertainty",
      "intensity",
      "source-sizes",
      "source-count",
      "ripley",
      ...COMMON,
    ];
    const page = await open(renderReport(await fit(data, SHORT)), figures);
    expect(await textOf(page, "header")).toMatch(
      /localisations.*from about \d+ molecules \(90% interval \d+ to \d+\)/s,
    );
  });

  it("shows groups, and the onsets of Omori clusters with their largest members", async () => {
    const random = new Random(2);
    const turns = Array.from({ length: 200 }, () => 6.28 * random.uniform());
    const data = {
      x: turns.map((turn) => Math.cos(turn) + 0.05 * random.normal()),
      y: turns.map((turn) => Math.sin(turn) + 0.05 * random.normal()),
      time: turns.map(() => new Date(Date.UTC(2021, 0, 1) + 1e9 * random.uniform() ** 4).toISOString()),
      mag: turns.map((_, row) => (row % 2 ? 6.5 : 3)),
    };
    const result = await fit(data, { ...SHORT, warmup: 100, timeShape: "omori", coords: ["x", "y"], time: "time" });
    const page = await open(renderReport(result), [
      ...SPATIAL.slice(0, 3),
      "onsets",
      "volume",
      "decay",
      "groups",
      "ripley",
      ...COMMON,
    ]);
    expect(await textOf(page, "#onsets svg")).toMatch(/1: \d+ points, largest M6\.5/);
    const inFirst = result.points.group.filter((group) => group === 1).length;
    expect(await textOf(page, "#group-table tbody td")).toBe(String(inFirst));
  });

  const date = (value) => new Date(Date.UTC(2021, 0, 1) + value * 3e10).toISOString();
  const twenty = Object.fromEntries(Array.from({ length: 20 }, (_, d) => [`x${d + 1}`, same]));
  const lattice = { x: Array.from({ length: 64 }, (_, i) => i % 8), y: Array.from({ length: 64 }, (_, i) => i >> 3) };
  const triangle = {
    type: "Polygon",
    coordinates: [
      [
        [0, 0],
        [2, 0],
        [0, 2],
        [0, 0],
      ],
    ],
  };
  it.each([
    ["one axis of dates", blobs({ when: date }), { coords: ["when"] }, SPATIAL, /among 60 points/],
    ["twenty dimensions", blobs(twenty), { warmup: 5, samples: 5 }, SPATIAL, /among 60 points/],
    ["no cluster", lattice, { eventRate: 1e-9 }, SPATIAL, /No clusters among.*every point to the background/s],
    ["a polygon", PLANE, { window: triangle }, SPATIAL, /among 60 points/],
    ["the Dirichlet process", PLANE, { prior: "dirichlet-process" }, SPATIAL, /prior is a Dirichlet process/],
    [
      "one point and one draw",
      { x: [1], y: [2] },
      { chains: 1, samples: 1 },
      ["clusters", "uncertainty", "intensity", "count"],
      /in 1 point.*this chain/s,
    ],
  ])("makes sense of %s", async (_, data, settings, figures, opening) => {
    const page = await open(renderReport(await fit(data, { ...SHORT, ...settings })), figures);
    expect(await textOf(page, "header")).toMatch(opening);
  });

  it.each([
    ["sequences", { neurons: 10, duration: 5 }, { sequenceLength: 0.5 }, ["raster"]],
    ["documents", { documents: 60 }, {}, ["volume"]],
  ])("makes sense of %s that are all background", async (model, size, settings, figures) => {
    const { cluster: _, ...data } = simulate({ model, ...size, eventRate: 1e-9, backgroundRate: 4 });
    const result = await fit(data, { ...SHORT, model, ...settings, eventRate: 1e-12 });
    const page = await open(renderReport(result), [...figures, ...COMMON]);
    expect(await textOf(page, "h1")).toMatch(/^No (sequences|events) among/);
  });

  it("makes sense of the manual's custom model", async () => {
    const manual = readFileSync(new URL("../../docs/reference/custom-models.md", import.meta.url), "utf8");
    const definition = manual.match(/```js\nimport .*\n([\s\S]*?\n}\);)/)[1];
    const model = new Function("defineModel", `${definition} return matern;`)(defineModel);
    const page = await open(renderReport(await fit(PLANE, SHORT, { model })), [
      "clusters",
      "uncertainty",
      "ripley",
      ...COMMON,
    ]);
    expect(await textOf(page, "main")).toContain("has no intensity map");
  });
});
