// Serves and builds the demo. Its addresses are relative, so the built files work from any folder of any site.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";
import { noticesPlugin } from "../scripts/notices.js";
import { reportPlugin } from "../scripts/report-plugin.js";
import { wasmPlugin } from "../scripts/wasm-plugin.js";

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** Makes a module of the few columns that the demo needs of vega-datasets' earthquakes, without its blasts. */
function earthquakePlugin() {
  return {
    name: "earthquakes",
    resolveId: { filter: { id: /^virtual:earthquakes$/ }, handler: (id) => `\0${id}` },
    load: {
      filter: { id: /virtual:earthquakes$/ },
      handler() {
        const { features } = JSON.parse(readFileSync(path("../node_modules/vega-datasets/data/earthquakes.json")));
        const quakes = features.filter(({ properties }) => properties.type === "earthquake");
        return `export default ${JSON.stringify({
          longitude: quakes.map(({ geometry }) => geometry.coordinates[0]),
          latitude: quakes.map(({ geometry }) => geometry.coordinates[1]),
          title: quakes.map(({ properties }) => properties.title),
        })};`;
      },
    },
  };
}

const plugins = () => [reportPlugin(), wasmPlugin(), earthquakePlugin()];
/** The files that the page and its worker bundle, whose licences are listed beside the page. */
const files = new Set();

export default defineConfig({
  root: path("."),
  base: "./",
  publicDir: false,
  resolve: { alias: { "neyman-scott": path("../src/index.ts") } },
  plugins: [...plugins(), noticesPlugin({ files })],
  worker: { format: "es", plugins: () => [...plugins(), noticesPlugin({ files, isWorker: true })] },
  // Found only when the worker asks for them, these would make the development server reload the page.
  optimizeDeps: { entries: ["index.html", "worker/main.ts", "worker/fit/chain.ts"] },
  // The largest chunk is the HDF5 reader, which only an NWB file loads.
  build: { target: "es2023", chunkSizeWarningLimit: 8000, reportCompressedSize: false },
});
