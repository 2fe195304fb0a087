// A Vite plugin that makes two modules at build time: the report's viewer as text, and the world's coasts.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { noticesOf, packagesOf } from "./notices.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const CACHE = join(root, ".build", "report-viewer.json");
const STYLES = ["src/report/verdicts.css", "src/report/viewer/page.css", "src/report/plots/plots.css"];
const COASTS = "node_modules/world-atlas/land-110m.json";

function read(path) {
  return readFileSync(join(root, path), "utf8");
}

function digestOf(files) {
  const hash = createHash("sha1");
  for (const file of files) hash.update(existsSync(join(root, file)) ? read(file) : "");
  return hash.digest("hex");
}

/** The viewer's script with the files that it was made from. It is bundled again only when one of them has changed. */
async function bundleViewer() {
  const cached = existsSync(CACHE) && JSON.parse(readFileSync(CACHE, "utf8"));
  if (cached && cached.digest === digestOf(cached.files)) return cached;
  const { build } = await import("vite");
  const [{ output }] = await build({
    root,
    configFile: false,
    logLevel: "warn",
    publicDir: false,
    build: {
      write: false,
      target: "es2022",
      lib: { entry: "src/report/viewer/main.ts", formats: ["iife"], name: "viewer" },
    },
  });
  const sources = output[0].moduleIds.map((id) => relative(root, id)).filter((file) => file.startsWith("src"));
  const madeFrom = [...output[0].moduleIds, join(root, COASTS)];
  const files = [...sources, "scripts/report-plugin.js", "scripts/notices.js", "package-lock.json"];
  // A report is passed on by itself, so it carries its own notices, with that of the coasts that it may draw.
  const notices = `/*!\n${noticesOf(packagesOf(madeFrom)).replaceAll("*/", "* /")}*/`;
  // Inside a script element, these two would end it or change how it is parsed.
  const script = `${notices}\n${output[0].code}`.replace(/<(?=\/script|!--)/gi, "\\x3c");
  const bundle = { files, madeFrom, digest: digestOf(files), script };
  mkdirSync(dirname(CACHE), { recursive: true });
  writeFileSync(`${CACHE}.${process.pid}`, JSON.stringify(bundle));
  renameSync(`${CACHE}.${process.pid}`, CACHE);
  return bundle;
}

/** A ring as x, y, x, y, whose longitude never jumps. One that goes round the globe is closed over the south pole. */
function flatRing(ring) {
  let last = ring[0][0];
  const flat = ring.flatMap(([longitude, latitude]) => {
    last = longitude + 360 * Math.round((last - longitude) / 360);
    return [last, latitude];
  });
  if (Math.abs(last - flat[0]) > 180) flat.push(last, -90, flat[0], -90);
  return flat.map((degrees) => Math.round(100 * degrees) / 100);
}

const MODULES = {
  async "virtual:report-viewer"(context) {
    const { files, madeFrom, script } = await bundleViewer();
    for (const file of [...files, ...STYLES]) context.addWatchFile(join(root, file));
    const style = STYLES.map(read).join("\n");
    const code = `export const script = ${JSON.stringify(script)};\nexport const style = ${JSON.stringify(style)};`;
    return { code, meta: { madeFrom } };
  },
  async "virtual:land"() {
    const { feature } = await import("topojson-client");
    const world = JSON.parse(read(COASTS));
    const rings = feature(world, world.objects.land).features.flatMap(({ geometry }) => geometry.coordinates.flat());
    const code = `export default JSON.parse(${JSON.stringify(JSON.stringify(rings.map(flatRing)))});`;
    return { code, meta: { madeFrom: [join(root, COASTS)] } };
  },
};

export function reportPlugin() {
  return {
    name: "neyman-report",
    resolveId: { filter: { id: /^virtual:(report-viewer|land)$/ }, handler: (id) => `\0${id}` },
    load: {
      filter: { id: /virtual:(report-viewer|land)$/ },
      handler(id) {
        return MODULES[id.slice(1)](this);
      },
    },
  };
}
