import { defineConfig } from "vitest/config";
import { GpuSkipReporter } from "./test/support/gpu-reporter.js";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    reporters: ["default", new GpuSkipReporter()],
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
