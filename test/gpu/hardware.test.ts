// Machines with GPUs, before a stand-in that chooses as Dawn does: by SortAdapters, and then as its GPU.cpp.
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { openGpu } from "../../src/backends/gpu/adapters.ts";
import { useDawn } from "../../src/backends/gpu/node/dawn.ts";

const machine = vi.hoisted(() => ({ gpus: [] }));

vi.mock("node:fs", async (original) => ({ ...(await original()), existsSync: (path) => path === "/dev/dri" }));
vi.mock("webgpu", () => ({
  create: (words) => ({
    async requestAdapter({ powerPreference }) {
      const { backend = "vulkan", adapter = "" } = Object.fromEntries(words.map((word) => word.split("=")));
      const kinds = powerPreference === "high-performance" ? ["discrete", "integrated"] : ["integrated", "discrete"];
      const reached = machine.gpus.filter((gpu) => gpu.backend === backend);
      const sorted = [...kinds, "software"].flatMap((kind) => reached.filter((gpu) => gpu.kind === kind));
      if (sorted.length === 0) return null;
      const found = sorted.find(({ name }) => name.includes(adapter));
      if (!found) throw new Error(sorted.map(({ name }) => ` * backend: '${backend}', name: '${name}'`).join("\n"));
      const device = { limits: {}, lost: new Promise(() => {}), destroy() {}, addEventListener() {} };
      return {
        info: { device: found.name.toLowerCase().replace(/[^a-z\d]+/g, "-") },
        limits: {},
        requestDevice: async () => (found.refusal ? Promise.reject(new Error(found.refusal)) : device),
      };
    },
  }),
}));

const card = (name, kind = "discrete", backend = "vulkan") => ({ name, kind, backend });
const PLAIN = card("NVIDIA GeForce RTX 3080");
const TI = card("NVIDIA GeForce RTX 3080 Ti");
const INTEL = card("Intel(R) UHD Graphics 630", "integrated");
const THROUGH_GL = card("NVIDIA A100/PCIe/SSE2", "discrete", "opengles");
const LLVMPIPE = card("llvmpipe (LLVM 15.0.6, 256 bits)", "software", "opengles");

/** The name of the GPU that a fit gets. `isInsisted` is `--backend gpu`, as against `auto`. */
async function chosen(gpus, { adapter, isInsisted = true } = {}) {
  machine.gpus = gpus;
  const remarks = { notes: [], warnings: [] };
  return { name: (await openGpu(isInsisted, adapter, remarks))?.name, ...remarks };
}

const platform = Object.getOwnPropertyDescriptor(process, "platform");
beforeEach(() => {
  useDawn();
  Object.defineProperty(process, "platform", { value: "linux" });
  for (const name of Object.keys(process.env)) {
    if (/^(SLURM|CUDA|ROCR|NEYMAN)_/.test(name)) vi.stubEnv(name, undefined);
  }
});
afterEach(() => {
  vi.unstubAllEnvs();
  Object.defineProperty(process, "platform", platform);
});

describe("--adapter", () => {
  it.each([
    ["RTX 3080", [PLAIN, TI], "nvidia geforce rtx 3080"],
    ["rtx 3080 ti", [PLAIN, TI], "nvidia geforce rtx 3080 ti"],
    ["A100", [card("NVIDIA RTX A1000"), card("NVIDIA A100 80GB")], "nvidia a100 80gb"],
    ["intel r uhd graphics 630", [PLAIN, INTEL], "intel r uhd graphics 630"],
    ["force", [PLAIN, INTEL], "nvidia geforce rtx 3080"],
    ["2", [PLAIN, INTEL], "nvidia geforce rtx 3080"],
    ["2", [card("Radeon Graphics 780M", "integrated"), card("Radeon Graphics")], "radeon graphics"],
    ["A100", [THROUGH_GL], "nvidia a100 pcie sse2"],
  ])("%s gives the GPU that is meant (%#)", async (adapter, gpus, name) => {
    expect((await chosen(gpus, { adapter })).name).toBe(name);
  });

  it.each([
    ["RTX 3080", [TI, PLAIN], /takes the NVIDIA GeForce RTX 3080 Ti, whose name contains/],
    ["2", [TI, PLAIN], /takes the NVIDIA GeForce RTX 3080 Ti/],
    ["2", [PLAIN, PLAIN], /cannot be told apart/],
    ["3", [PLAIN, TI], /names no adapter.*1 \(NVIDIA GeForce RTX 3080\), 2/],
  ])("%s is refused where it would give another (%#)", async (adapter, gpus, words) => {
    await expect(chosen(gpus, { adapter })).rejects.toThrow(words);
  });
});

describe("an allotment of one GPU", () => {
  beforeEach(() => void vi.stubEnv("CUDA_VISIBLE_DEVICES", "0"));
  const auto = { isInsisted: false };

  it("is the discrete one of a laptop", async () => {
    expect(await chosen([PLAIN, INTEL], auto)).toEqual({ name: "nvidia geforce rtx 3080", notes: [], warnings: [] });
  });

  it("is not guessed among two discrete ones, or where ROCm numbers the integrated one", async () => {
    const unsure = { name: undefined, notes: [expect.stringContaining("some of the 2 GPUs")], warnings: [] };
    expect(await chosen([PLAIN, INTEL, TI], auto)).toEqual(unsure);
    vi.stubEnv("CUDA_VISIBLE_DEVICES", undefined).stubEnv("ROCR_VISIBLE_DEVICES", "0");
    expect(await chosen([card("Radeon RX 6800"), card("Radeon 780M", "integrated")], auto)).toEqual(unsure);
  });

  it("binds a GPU that is reached through OpenGL", async () => {
    const remark = [expect.stringMatching(/OpenGL.*libvulkan1/)];
    expect(await chosen([THROUGH_GL], auto)).toEqual({ name: undefined, notes: remark, warnings: [] });
    expect(await chosen([THROUGH_GL])).toEqual({ name: "nvidia a100 pcie sse2", notes: [], warnings: remark });
    vi.stubEnv("CUDA_VISIBLE_DEVICES", undefined);
    expect((await chosen([THROUGH_GL], auto)).name).toBe("nvidia a100 pcie sse2");
  });
});

it("says so when a fit falls to a software adapter that it did not ask for", async () => {
  expect((await chosen([LLVMPIPE])).notes).toEqual([expect.stringContaining("No hardware GPU")]);
  expect((await chosen([LLVMPIPE], { adapter: "llvmpipe" })).notes).toEqual([]);
  const { name, notes } = await chosen([{ ...PLAIN, refusal: "out of memory" }, LLVMPIPE]);
  expect([name, notes]).toEqual([expect.stringMatching(/^llvmpipe/), [expect.stringMatching(/3080.*out of memory/)]]);
});
