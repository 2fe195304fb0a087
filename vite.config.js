import { defineConfig } from "vitest/config";
import { reportPlugin } from "./scripts/report-plugin.js";
import { wasmPlugin } from "./scripts/wasm-plugin.js";
import { fastImports } from "./test/support/fast-imports.js";
import { GpuSkipReporter } from "./test/support/gpu-reporter.js";
import { SlowFirst } from "./test/support/slow-first.js";

export default defineConfig({
  plugins: [reportPlugin(), wasmPlugin(), fastImports()],
  test: {
    include: ["test/**/*.test.ts"],
    reporters: ["default", new GpuSkipReporter()],
    sequence: { sequencer: SlowFirst },
    maxWorkers: "100%",
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
