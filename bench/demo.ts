/** The longest task on the demo's main thread while it fits 100,000 points, in Chromium. The target is 100 ms. */
import type { Page } from "playwright-core";
import { serveDemo } from "../test/demo/site.ts";
import { downloadBy, launchChromium, openPage } from "../test/support/browser.ts";

const TARGET_MILLISECONDS = 100;
const SCHEDULE = { warmup: 200, samples: 100 };
const RACE_SWEEPS = 2;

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
async function useDemo(page: Page): Promise<Record<string, string | null>> {
  await page.getByRole("button", { name: "100,000 points" }).click();
  await page.getByText("More settings").click();
  await page.fill("#json", JSON.stringify(SCHEDULE));
  await page.locator("#json").blur();
  await page.getByText(`Warming up until sweep ${SCHEDULE.warmup}`, { exact: true }).waitFor();
  await page.locator(".plot-surface").hover();
  await page.getByText(/Sampling:|Finished:/).waitFor();
  for (const key of ["+", "+", "ArrowLeft", "Enter", "0"]) await page.locator(".plot-surface").press(key);
  await page.getByText("Finished:").waitFor();
  const facts = {
    backend: await page.textContent(".backend"),
    data: await page.textContent("#size"),
    "sweeps/s": await page.textContent("[data-figure=speed]"),
  };
  await downloadBy(page, () => page.getByText("Download results").click());
  await page.getByText("Race samplers").click();
  await page.waitForFunction(
    (least) => Number(document.querySelector(".race .lane:last-child [data-figure=sweeps]")?.textContent) >= least,
    RACE_SWEEPS,
    { polling: 200 },
  );
  return facts;
}

const site = await serveDemo();
const rows = [];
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
      const longest = longestTask(traceEvents, "dur");
      rows.push({
        ...facts,
        "longest task (ms)": longest,
        "most CPU in a task (ms)": longestTask(traceEvents, "tdur"),
        "target met": longest <= TARGET_MILLISECONDS,
      });
    } finally {
      await browser.close();
    }
  }
} finally {
  site.close();
}
console.table(rows);
