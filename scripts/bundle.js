// Bundles TypeScript entry points for Node, with the shaders inlined and the dependencies left outside.
import { fileURLToPath } from "node:url";
import { build } from "vite";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** The library looks for this file beside its own. */
const WORKER = { "chain-worker": "src/run/node/worker.ts" };

/** Writes `<name>.js` into `outDir` for each entry of `input`, with the worker and the shared chunks beside them. */
export async function bundle(input, outDir) {
  await build({
    root,
    logLevel: "warn",
    publicDir: false,
    build: {
      ssr: true,
      target: "node20",
      outDir,
      emptyOutDir: true,
      rolldownOptions: {
        input: { ...input, ...WORKER },
        output: { chunkFileNames: "[name]-[hash].js", topLevelVar: false },
      },
    },
  });
}
