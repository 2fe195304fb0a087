import { describe, expect, it } from "vitest";
import { allotmentOf } from "../../src/backends/gpu/node/allotment.ts";
import { explainLoadFailure } from "../../src/backends/gpu/node/load-failure.ts";

const discrete = (count) => ({ count, integrated: 0, isThroughOpenGl: false });

describe("a job's GPUs", () => {
  it.each([
    [{}, 4],
    [{ CUDA_VISIBLE_DEVICES: "0", SLURM_JOB_ID: "7" }, 1],
    [{ CUDA_VISIBLE_DEVICES: "1,3" }, 2],
  ])("are used in silence given %o and %d in sight", (environment, seen) => {
    expect(allotmentOf(environment, discrete(seen), false)).toEqual({ isAllowed: true });
  });

  it.each(["", "-1", "NoDevFiles"])('are none if the list is "%s"', (value) => {
    expect(allotmentOf({ CUDA_VISIBLE_DEVICES: value }, discrete(2), true).isAllowed).toBe(false);
  });

  it.each([
    [{ SLURM_JOB_GPUS: "2" }, /SLURM_JOB_GPUS=2 .*cannot tell which/],
    [{ SLURM_JOB_ID: "7" }, /no GPU.*--gres/],
  ])("are left alone by auto given %o, and used with a word if the user insists", (environment, words) => {
    for (const isInsisted of [false, true]) {
      expect(allotmentOf(environment, discrete(4), isInsisted)).toEqual({
        isAllowed: isInsisted,
        remark: expect.stringMatching(words),
      });
    }
  });
});

it.each([
  [
    "/lib64/libstdc++.so.6: version `GLIBCXX_3.4.30' not found (required by dawn.node)",
    "linux",
    /Rocky.*container.*libvulkan1/,
  ],
  ["/lib64/libc.so.6: version `GLIBC_2.34' not found", "linux", /glibc 2\.34/],
  ["dlopen(dawn.node, 0x0001): Symbol not found: _OBJC_CLASS_$_MTLLogStateDescriptor", "darwin", /macOS 15/],
  ["Cannot find package 'webgpu'", "darwin", /npm install webgpu/],
])("names the cause when Dawn fails with %s", (message, platform, words) => {
  expect(explainLoadFailure(message, platform)).toMatch(words);
});
