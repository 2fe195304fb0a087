import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { root } from "../../scripts/bundle.js";
import { blocksOf, pages, proseOf, read } from "./pages.ts";

/** As GitHub makes them. */
function anchorsOf(page) {
  return [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function linksOf(page) {
  const targets = [
    ...proseOf(page)
      .replace(/`[^`\n]*`/g, "")
      .matchAll(/\]\(([^)\s]+)\)|\bsrc="([^"]+)"/g),
  ];
  return targets
    .map(([, link, source]) => link ?? source)
    .filter((link) => !/^\w+:/.test(link))
    .map((link) => link.split("#"))
    .map(([path, anchor]) => ({ file: path ? join(dirname(page), path) : page, anchor }));
}

it.each(pages)("%s links only to files and headings that exist", (page) => {
  const broken = linksOf(page).filter(
    ({ file, anchor }) => !existsSync(join(root, file)) || (anchor && !anchorsOf(file).includes(anchor)),
  );
  expect(broken).toEqual([]);
});

it.each(pages)("%s names only source files that exist", (page) => {
  const text = [proseOf(page), ...blocksOf(page).map(({ code }) => code)].join("\n");
  const named = text.match(/(?<![\w/.-])(bench|demo|scripts|shaders|src|test)\/[\w/.-]+\.(ts|js|wgsl)\b/g) ?? [];
  expect(named.filter((path) => !/[A-Z]{2}/.test(path) && !existsSync(join(root, path)))).toEqual([]);
});

it("lists every page in the README", () => {
  const listed = linksOf("README.md").map(({ file }) => file);
  expect(pages.filter((page) => page.startsWith("docs") && !listed.includes(page))).toEqual([]);
});

it("keeps the whole manual within 23,000 words, as wc counts them", () => {
  expect(pages.flatMap((page) => read(page).match(/\S+/g)).length).toBeLessThanOrEqual(23_000);
});
