// What a visitor does on the demo's page, and reads from it.
import { strFromU8, unzipSync } from "fflate";
import Papa from "papaparse";
import type { Page } from "playwright-core";
import { expect } from "vitest";
import { downloadBy } from "../support/browser.ts";

export const PATIENCE = { timeout: 120_000, interval: 100 };

export let page: Page;

export function turnTo(opened: Page) {
  page = opened;
  page.setDefaultTimeout(PATIENCE.timeout);
}

export const press = (name) => page.getByRole("button", { name }).first().click();
export const texts = (selector) => page.locator(selector).allTextContents();
export const until = (read) => expect.poll(read, PATIENCE);
export const shown = (selector) => until(async () => (await texts(selector)).join("\n"));
export const least = async (name) => Math.min(...(await figures(name)));

export async function figures(name) {
  return (await texts(`[data-figure=${name}]`)).map((text) => Number(text.replaceAll(",", "")));
}

/** Does something that starts a new fit, and waits until it has replaced the last. */
export async function refit(act) {
  const lane = await page.waitForSelector(".lane");
  await act();
  await until(() => lane.evaluate((element) => element.isConnected)).toBe(false);
}

export async function pick(name, text) {
  await page.setInputFiles("#file", { name, mimeType: "text/csv", buffer: Buffer.from(text) });
  await shown("#upload").toContain("More settings");
}

/** Drags files or folders from the disk onto the page. */
export async function drop(...files) {
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files, dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"])
    await session.send("Input.dispatchDragEvent", { type, x: 50, y: 50, data });
}

export async function typeSettings(settings) {
  await page.locator("#upload summary").click();
  await page.locator("#upload textarea").fill(typeof settings === "string" ? settings : JSON.stringify(settings));
}

export async function fitFileWith(settings) {
  await typeSettings(settings);
  await refit(() => press(/^Fit th/));
}

export function csvOf(columns) {
  const values = Object.values(columns);
  const data = Array.from(values[0], (_, row) => values.map((column) => column[row]));
  return Papa.unparse({ fields: Object.keys(columns), data });
}

export async function results() {
  await shown(".phase, #problem").toMatch(/Finished|Stopped/);
  expect(await page.textContent("#problem")).toBe("");
  const { name, bytes } = await downloadBy(page, () => press("Download results"));
  const files = unzipSync(bytes);
  const text = (file) => strFromU8(files[file]);
  const rows = (file) => Papa.parse(text(file).trim(), { dynamicTyping: true, header: true }).data;
  return { name, files, text, rows, summary: JSON.parse(text("summary.json")) };
}
