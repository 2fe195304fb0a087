import type { Page } from "playwright-core";
import { serveDemo } from "../../test/demo/site.ts";
import { downloadBy, launchChromium, openPage } from "../../test/support/browser.ts";
import { startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";

const SCHEDULE = { chains: 1, warmup: 200, samples: 100 };
const RACE_SWEEPS = 2;
/** Where the page shows its backend, its data and its speed. */
const FACTS = [".backend", "#size", "[data-figure=speed]"];

interface TraceEvent {
  readonly name: string;
  readonly pid: number;
  readonly tid: number;
  /** In microseconds: by the clock, and on the processor. */
  readonly dur?: number;
  readonly tdur?: number;
  readonly args?: { readonly name?: string };
}

function longestTask(events: readonly TraceEvent[], measure: "dur" | "tdur"): number {
  const threadOf = ({ pid, tid }: TraceEvent): string => `${pid} ${tid}`;
  const main = new Set(events.filter(({ args }) => args?.name === "CrRendererMain").map(threadOf));
  const tasks = events.filter((event) => event.name === "RunTask" && main.has(threadOf(event)));
  if (tasks.length === 0) throw new Error("The trace holds no task of the main thread.");
  return Math.round(tasks.reduce((most, task) => Math.max(most, task[measure] ?? 0), 0) / 1000);
}

/** Fits the example to its end while pointing and zooming, downloads the results, and starts a race. */
async function useDemo(page: Page): Promise<string[]> {
  await page.getByRole("button", { name: "100,000 points" }).click();
  await page.getByRole("heading", { name: "100,000 points" }).waitFor();
  await page.getByText("More settings", { exact: true }).click();
  await page.fill("#json", JSON.stringify(SCHEDULE));
  await page.locator("#json").blur();
  await page.getByText("Warming up:").waitFor();
  await page.locator(".plot-surface").hover();
  await page.getByText("Sampling:").waitFor();
  for (const key of ["+", "+", "ArrowLeft", "Enter", "0"]) await page.locator(".plot-surface").press(key);
  const facts = await Promise.all(FACTS.map(async (selector) => (await page.textContent(selector)) ?? ""));
  await page.getByText("Finished:").waitFor();
  await downloadBy(page, () => page.getByText("Download results").click());
  await page.getByText("Race samplers").click();
  await page.waitForFunction(
    (least) => Number(document.querySelector(".race .lane:last-child [data-figure=sweeps]")?.textContent) >= least,
    RACE_SWEEPS,
    { polling: 200 },
  );
  return facts;
}

export default definePart({
  about: "The longest task on the demo's main thread while it fits 100,000 points, in Chromium",
  options: {},
  async run() {
    const site = await serveDemo();
    const row = startTable("Without WebGPU and with it", [
      "backend",
      "data",
      "sweeps a second",
      "longest task, ms",
      "most processor ms in a task",
    ]);
    try {
      for (const flags of [[], ["--enable-unsafe-webgpu"]]) {
        const browser = await launchChromium(flags);
        try {
          const { page } = await openPage(browser, site.url);
          page.setDefaultTimeout(120_000);
          await page.waitForSelector(".lane");
          await page.uncheck("#slow");
          await browser.startTracing(page, { categories: ["-*", "disabled-by-default-devtools.timeline"] });
          const facts = await useDemo(page);
          const { traceEvents } = JSON.parse((await browser.stopTracing()).toString());

          row(...facts, longestTask(traceEvents, "dur"), longestTask(traceEvents, "tdur"));
        } finally {
          await browser.close();
        }
      }
    } finally {
      site.close();
    }
  },
});
