// Real Chromium, through playwright-core. NEYMAN_CHROMIUM names it; otherwise it is looked for on the PATH.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const QUIET = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--no-first-run",
  "--disable-quic",
];

const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
const executablePath = process.env.NEYMAN_CHROMIUM || onPath.find(existsSync);

/** For `describe.skipIf`. Under CI nothing is skipped, and `launchChromium` fails instead. */
export const skipsBrowser = !executablePath && !process.env.CI;

export function launchChromium(flags: string[] = []) {
  if (!executablePath) throw new Error("Chromium was not found. Install it, or set NEYMAN_CHROMIUM to its path.");
  return chromium.launch({ executablePath, args: [...QUIET, ...flags] });
}

/**
 * Opens `url` in a context of its own. `faults` collects console errors and warnings, uncaught errors, dialogs, and
 * requests for anything outside the page's own origin (for a file, anything but itself), which are refused.
 */
export async function openPage(browser: Browser, url: string, options: BrowserContextOptions = {}) {
  const context = await browser.newContext({ viewport: { width: 1200, height: 900 }, ...options });
  const faults: string[] = [];
  const { protocol, origin } = new URL(url);
  const isOutside = ({ href }: URL) =>
    !/^(data|blob):/.test(href) && (protocol === "file:" ? href !== url : !href.startsWith(`${origin}/`));
  await context.route(isOutside, (route) => {
    faults.push(`request: ${route.request().url()}`);
    return route.abort();
  });
  const page = await context.newPage();
  page.on("console", (message) => /error|warning/.test(message.type()) && faults.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => faults.push(`error: ${error.stack}`));
  page.on("dialog", (dialog) => {
    faults.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  await page.goto(url);
  return { page, faults, close: () => context.close() };
}

/** Resolves when the plots have had the frames that they need to draw what they were last given. */
export function settle(page: Page) {
  return page.evaluate(async () => {
    for (let frame = 0; frame < 4; frame++) await new Promise(requestAnimationFrame);
  });
}

/** Does something that downloads a file, and returns the file's name and bytes. */
export async function downloadBy(page: Page, act: () => Promise<unknown>) {
  const [download] = await Promise.all([page.waitForEvent("download"), act()]);
  const chunks = await (await download.createReadStream()).toArray();
  return { name: download.suggestedFilename(), bytes: Buffer.concat(chunks) };
}
