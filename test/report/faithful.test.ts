// biome-ignore-all lint/performance/useDomNodeTextContent: what counts is the text as it is laid out.
// Each kind of report can be taken at its word: on paper, in its numbers, and for the replicate that is chosen.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { downloadBy, launchChromium, openPage, settle, skipsBrowser } from "../support/browser.ts";
import { KINDS, PLOTS, reportOf } from "./kinds.ts";
import { cellValues, claims, NUMBER, shows, UNFILED } from "./numbers.ts";

/** Runs in the page. Chromium lays it out for the paper before it tells the listeners of this query. */
function measureWhenPrinted() {
  const boxOf = (element) => element.getBoundingClientRect().toJSON();
  const textsOf = (element, selector) => [...element.querySelectorAll(selector)].map((each) => each.textContent);
  const isShown = (element) => element.checkVisibility();
  const ticksOf = (plot, axis) => {
    const marks = plot.querySelectorAll(`[aria-label="${axis}-axis tick"] path`);
    const labels = textsOf(plot, `[aria-label="${axis}-axis tick label"] text`);
    return labels.map((label, i) => [label, boxOf(marks[i])[axis]]);
  };
  matchMedia("print").addEventListener("change", ({ matches }) => {
    if (!matches) return;
    globalThis.printed = {
      width: document.body.getBoundingClientRect().right,
      plots: [...document.querySelectorAll("canvas")].map((canvas) => {
        const plot = canvas.closest(".plot");
        const frame = boxOf(plot.querySelector('[aria-label="frame"]'));
        return { id: plot.parentNode.id, canvas: boxOf(canvas), frame, x: ticksOf(plot, "x"), y: ticksOf(plot, "y") };
      }),
      tables: [...document.querySelectorAll(".table")].map((scroller) => {
        const block = scroller.closest(".block");
        const shown = [...block.querySelectorAll("table")].filter(isShown);
        return {
          id: block.id,
          wanted: textsOf(scroller, "thead th"),
          heads: shown.flatMap((table) => textsOf(table, "thead th")),
          right: Math.max(...shown.map((table) => boxOf(table).right)),
          rows: shown[0].tBodies[0].rows.length,
          text: block.innerText,
        };
      }),
    };
  });
}

/** Where a value lies among an axis's ticks. */
function placeAmong(ticks, value) {
  const [[a, first], [b, last]] = [ticks[0], ticks.at(-1)].map(([label, at]) => [
    Number.parseFloat(label.replace("−", "-").replaceAll(",", "")),
    at,
  ]);
  return first + ((value - a) / (b - a)) * (last - first);
}

describe.skipIf(skipsBrowser)("a report in a wide window", () => {
  const opened = new Map();
  let browser: Browser;
  let folder: string;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "neyman-report-"));
    browser = await launchChromium();
  });
  afterAll(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true, force: true });
    expect([...opened.values()].flatMap(({ faults }) => faults)).toEqual([]);
  });

  async function open(kind) {
    const { html, files } = await reportOf(kind);
    if (!opened.has(kind)) {
      const path = join(folder, `${kind}.html`);
      writeFileSync(path, html);
      opened.set(kind, await openPage(browser, pathToFileURL(path).href, { viewport: { width: 1400, height: 900 } }));
    }
    const { page } = opened.get(kind);
    await settle(page);
    return { page, files, texts: (selector) => page.locator(selector).allTextContents() };
  }

  it.each(KINDS)("of %s has only numbers that are in the result files", async (kind) => {
    const { page, files } = await open(kind);
    const wrong = [];
    const compare = (where, shown, values) => {
      if (shown.length !== values.length || shown.some((text, i) => !shows(text, values[i])))
        wrong.push(`${where}: ${shown.join(" ")} for ${values.join(" ")}`);
    };

    const tables = await page.$$eval(".table table", (all) =>
      all.map((table) => [
        table.closest(".block").id,
        [...table.rows].map((row) => [...row.cells].map((cell) => cell.innerText)),
      ]),
    );
    expect(tables.length).toBeGreaterThan(0);
    for (const [id, [head, ...rows]] of tables) {
      for (const [name, ...cells] of rows) {
        for (const [i, cell] of cells.entries()) {
          // The ends of an interval within one day have no date of their own.
          const shown = cell.replace(/(?<=\n|to )(?=\d\d:)/g, cell.slice(0, 11)).match(NUMBER);
          if (!shown) continue;
          const values = cellValues(files)[id](name, head[i + 1], i + 1);
          const isExact = shown.length === 1 && values.length === 3 && +values[1] === +values[2];
          compare(`${id}, ${name}, ${head[i + 1]}`, shown, isExact ? values.slice(0, 1) : values);
        }
      }
    }

    const settings = await page.$$eval("#settings > div", (all) => all.map((row) => row.innerText.split("\n")));
    for (const [key, text] of settings) {
      const values = JSON.stringify(files.config[key]).match(/(?<=^|[:,[])-?\d[\d.e+-]*/g) ?? [];
      const shown = text.replace(/-(?<!e-)/g, "−").match(NUMBER) ?? [];
      const isAmong = (number) => values.some((value) => shows(number, value));
      if (values.length > 0 && !text.endsWith("…") && !shown.every(isAmong)) wrong.push(`${key}: ${text}`);
    }

    const filed = JSON.stringify([files.summary, files.cv]);
    const names = [...(files.cv?.rows.map(({ name }) => name) ?? []), /(…|plot |A folder).*plot \d+\.csv/];
    const prose =
      "h1, h3, header p, .judged span, figcaption, .remark:not(details), .notes li, details li, .event-facts";
    for (const text of await page.locator(prose).allInnerTexts()) {
      let rest = text.replace(/\s+/g, " ").trim();
      if (
        filed.includes(
          JSON.stringify(rest.replace(/^(\S+:|Warnings?\.|The model may not suit.*?agree\.) /, "")).slice(1, -1),
        )
      )
        continue;
      for (const name of names) rest = rest.replaceAll(name instanceof RegExp ? new RegExp(name, "g") : name, "");
      const accounted = new Set();
      for (const [pattern, values] of Object.entries(claims(files))) {
        const match = new RegExp(pattern.replaceAll("#", `(${NUMBER.source})`), "d").exec(rest);
        if (!match) continue;
        compare(pattern, match.slice(1), values(...match.slice(1)));
        for (const [start] of match.indices.slice(1)) accounted.add(start);
      }
      const blanked = rest.replace(UNFILED, (words) => " ".repeat(words.length));
      for (const { 0: number, index } of blanked.matchAll(NUMBER)) {
        if (!accounted.has(index)) wrong.push(`${number} is unaccounted for in: ${rest}`);
      }
    }
    expect(wrong).toEqual([]);
  });

  it.each(KINDS)("of %s prints every point on its axes, and every column", async (kind) => {
    const { page, files } = await open(kind);
    await page.evaluate(measureWhenPrinted);
    await page.pdf({ format: "A4", margin: { left: "2cm", right: "2cm" }, pageRanges: "1" });
    const { width, plots, tables } = await page.evaluate(() => globalThis.printed);
    expect(width).toBeLessThan(700);
    expect(plots.length > 0).toBe(kind !== "cv");
    for (const { id, canvas, frame } of plots) {
      const gaps = ["left", "right", "top", "bottom"].map((side) => Math.abs(canvas[side] - frame[side]));
      expect(Math.max(...gaps), id).toBeLessThan(1.5);
      expect(frame.right, id).toBeLessThan(width);
    }

    const map = plots.find(({ id }) => id === "clusters");
    if (map) {
      const [x, y] = files.summary.axes.map(({ name }) => name);
      const { left, top, width: across, height: down } = map.canvas;
      const places = files.points
        .filter(
          ({ replicate = PLOTS[0], plot = replicate }) => plot === files.replicates?.[0].replicate || !files.replicates,
        )
        .map((row) => [(placeAmong(map.x, row[x]) - left) / across, (placeAmong(map.y, row[y]) - top) / down]);
      const blank = await page.$eval(
        "#clusters canvas",
        (canvas, places) =>
          places.filter(([x, y]) => {
            const [red, , , opacity] = canvas
              .getContext("2d")
              .getImageData(x * canvas.width, y * canvas.height, 1, 1).data;
            return red > 240 || opacity === 0;
          }),
        places,
      );
      expect([places.length > 10, blank]).toEqual([true, []]);
    }

    for (const { id, wanted, heads, right } of tables) {
      expect(new Set(heads), id).toEqual(new Set(wanted));
      expect(right, id).toBeLessThan(width + 1);
    }
    if (kind !== "points") return;
    const { rows, text } = tables.find(({ id }) => id === "cluster-table");
    expect(text).toContain(`The first ${rows} of ${files.events.length} rows.`);
    expect(text).toMatch(/no room here for .*sd_a_sixth_long_name/);
  });

  it("lists each guess by its evidence", async () => {
    const { files, texts } = await open("molecules");
    const evidence = files.summary.decisions.map((decision) => decision.evidence);
    expect(evidence.length).toBeGreaterThan(0);
    expect(await texts(".notes li")).toEqual([...evidence, ...files.summary.notes]);
  });

  it("counts each neuron's bursts as points.csv does", async () => {
    const { files } = await reportOf("shuffles");
    for (const {
      neuron,
      spikes_per_burst: size,
      spikes_per_burst_q05: low,
      spikes_per_burst_q95: high,
    } of files.bursts) {
      const own = files.points.filter((row) => row.neuron === neuron);
      expect(Number(size)).toBeCloseTo(own.length / new Set(own.map(({ source }) => source)).size, 10);
      expect([+low < +size, +size < +high]).toEqual([true, true]);
    }
  });

  it("follows the chosen replicate in its tables and saved figures, and tells long names apart", async () => {
    const { page, files, texts } = await open("replicates");
    const names = await texts("#replicate-choice option");
    expect(new Set(names).size).toBe(PLOTS.length);
    expect(await texts("#replicate-panels .extent span")).toEqual(["The first 12 of 14 replicates. "]);
    await page.locator("#replicate-panels .more").click();
    await settle(page);
    expect(new Set(await texts('#replicate-panels text[font-weight="600"]')).size).toBe(PLOTS.length);

    await page.selectOption("#replicate-choice select", { index: names.findIndex((name) => name.endsWith(" 14.csv")) });
    await settle(page);
    const own = files.events.filter(({ replicate }) => replicate === PLOTS[13]).map(({ cluster }) => cluster);
    expect(own.length).toBeGreaterThan(1);
    expect(await texts("#cluster-table .table tbody th")).toEqual(own);
    const { name, bytes } = await downloadBy(page, () => page.locator("#clusters .saves button").first().click());
    expect(name).toMatch(/^clusters-plot-.*-14-csv\.svg$/);
    expect(bytes.toString()).toContain("plot 14.csv</");
  });

  it("compares only the chosen replicate's spikes", async () => {
    const { page, files, texts } = await open("spikes");
    const compared = files["co-occupancy"].map(({ row }) => files.points[row - 1].trial);
    for (const label of ["quiet", "busy"]) {
      await page.selectOption("#replicate-choice select", { label });
      const count = compared.filter((trial) => trial === label).length;
      const [text] = await texts("section:has(> h2:text('Which spikes'))");
      expect(text).toContain(count > 1 ? `for ${count} spikes` : "no probabilities for pairs");
    }
  });

  it("opens on Omori clusters with their onset, place and decay, and follows them past their onsets", async () => {
    const { page, texts } = await open("omori");
    expect(await texts(".source")).toEqual(["data · clusters with Omori decay"]);
    expect((await texts(".finding"))[0]).toMatch(
      /began at 2021-01-1[01] .* UTC.*20\.\d+°E, [\d.]+°N.* p = .* c = \S+ days/,
    );
    expect((await texts("#decay svg"))[0]).toMatch(/onset of cluster 1 \(days\)points per day/);
    const scroller = await page.$eval("#cluster-table .table", (table) => table.scrollWidth - table.clientWidth);
    expect(scroller).toBe(0);
    for (const key of ["+", "+", "+", ...Array(12).fill("ArrowRight")]) await page.press("#onsets .plot-surface", key);
    await settle(page);
    expect(await texts('#onsets [aria-label="x-axis tick label"]')).toEqual([expect.not.stringContaining("Jan")]);
    expect((await texts("#onsets svg"))[0]).toMatch(/1: \d+ points/);
  });

  it("spreads the recording and its shuffles across the figure", async () => {
    const { page } = await open("shuffles");
    const places = await page.$$eval("#shuffles svg > g:nth-of-type(2) circle", (dots) =>
      dots.map((dot) => dot.getBoundingClientRect().x),
    );
    expect(places).toHaveLength(4);
    expect(Math.max(...places) - Math.min(...places)).toBeGreaterThan(300);
  });
});
