// Bundles TypeScript entry points for Node, with the shaders and the small libraries inlined.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "vite";
import { noticesPlugin } from "./notices.js";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** The library looks for this file beside its own. */
const WORKER = { "chain-worker": "src/jobs/worker.ts" };
/** Development dependencies that go into the bundle. Loaded from node_modules, they would slow every start. */
const INLINED =
  /^(@stdlib\/.*|delaunator|fastest-levenshtein|fft\.js|h5wasm-plugins|jsonc-parser|polygon-clipping|stopword|wgsl_reflect)$/;

function externalPackages() {
  const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const names = Object.keys({
    ...manifest.dependencies,
    ...manifest.optionalDependencies,
    ...manifest.devDependencies,
  });
  return names.filter((name) => !INLINED.test(name));
}

/** Writes `<name>.js` into `outDir` for each entry of `input`, with the worker and the shared chunks beside them. */
export async function bundle(input, outDir) {
  await build({
    root,
    logLevel: "warn",
    publicDir: false,
    plugins: [noticesPlugin()],
    ssr: { noExternal: true, external: externalPackages() },
    build: {
      ssr: true,
      target: "node20",
      outDir,
      emptyOutDir: true,
      rolldownOptions: {
        input: { ...input, ...WORKER },
        // The chunks that browsers share must not import node:module, as they would for the platform "node".
        platform: "neutral",
        output: { chunkFileNames: "[name]-[hash].js", topLevelVar: false },
      },
    },
  });
}
