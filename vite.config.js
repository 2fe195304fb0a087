import { defineConfig } from "vitest/config";
import { reportPlugin } from "./scripts/report-plugin.js";
import { wasmPlugin } from "./scripts/wasm-plugin.js";
import { fastImports } from "./test/support/fast-imports.js";
import { GpuSkipReporter } from "./test/support/gpu-reporter.js";

export default defineConfig({
  plugins: [reportPlugin(), wasmPlugin(), fastImports()],
  test: {
    include: ["test/**/*.test.ts"],
    reporters: ["default", new GpuSkipReporter()],
    maxWorkers: "100%",
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
