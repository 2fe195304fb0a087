/** `neyman doctor`: lists the WebGPU adapters, checks every kernel on each, and times a sweep beside the CPU's. */
import { availableParallelism, cpus } from "node:os";
import { type Command, InvalidArgumentError } from "commander";
import { adapterAdvice, openGpus } from "../backends/gpu/adapters.ts";
import type { Gpu } from "../backends/gpu/device.ts";
import { LEAST_GPU_POINTS } from "../backends/open.ts";
import type { Finding } from "../fit/doctor/examine.ts";
import type { SweepTimes } from "../fit/doctor/sweep.ts";
import { showWhole } from "../results/verdicts/words.ts";
import { showTable } from "./summary.ts";
import { Terminal } from "./terminal.ts";

interface DoctorFlags {
  readonly adapter?: string;
  readonly points?: number;
}

const TIMED_POINTS = { hardware: 1_000_000, software: 200_000 };

function readPoints(text: string): number {
  if (Number(text) >= 1000 && Number(text) <= 1e7) return Number(text);
  throw new InvalidArgumentError("Expected a number from 1000 to 1e7.");
}

function showFinding({ subject, kernels, figures = {}, failure }: Finding, hasPassed: boolean): string {
  const shown = Object.entries(figures).map(([name, [value, most]]) => {
    const show = (number: number): string => (most < 0.01 ? number.toExponential(0) : number.toFixed(most < 1 ? 3 : 1));
    return `${name} ${show(value)}${value < most ? "" : ` (over ${show(most)})`}`;
  });
  const verdict = hasPassed ? "ok" : failure ? "FAILED" : "WRONG";
  return `  ${subject.padEnd(11)} ${verdict.padEnd(6)} ${kernels}: ${failure ?? shown.join(", ")}`;
}

function showTimes({ cpu, gpu, host, dispatches, roundTrips, kernels }: SweepTimes, points: number): string {
  const rows = [
    ["", "ms", "speed"],
    ["cpu, one thread, conditional", cpu.toFixed(1), "1.0"],
    ["gpu, parallel", gpu.toFixed(1), (cpu / gpu).toFixed(1)],
    ["  outside submits and waits", host.toFixed(1), ""],
    ...[...kernels].map(([name, milliseconds]) => [`  ${name}`, milliseconds.toFixed(2), ""]),
  ];
  return [
    `One kept sweep of ${showWhole(points)} points: ${dispatches} dispatches, ${roundTrips} round trip.`,
    showTable(rows, (column) => column === 0),
    "Each kernel's time includes a wait of its own, which a sweep does not have.",
  ].join("\n");
}

function conclusion([best]: readonly Gpu[]): string {
  if (!best) return `No WebGPU adapter was found, so fits run on the CPU. ${adapterAdvice()}`;
  const automatic = best.isSoftware
    ? "uses the CPU, as there is no hardware GPU"
    : `does too from ${showWhole(LEAST_GPU_POINTS)} points, if the parallel sampler covers them`;
  const lines = [`--backend gpu uses ${best.name}; --backend auto ${automatic}.`];
  if (best.isSoftware) lines.push(adapterAdvice());
  if (process.exitCode) lines.push("A kernel did not pass. Use --backend cpu, or another --adapter.");
  return lines.join("\n");
}

async function run({ adapter, points }: DoctorFlags): Promise<void> {
  const terminal = new Terminal();
  const { examineKernels, hasPassed, timeDevice } = await import("../fit/doctor/examine.ts");
  const found: Gpu[] = [];
  const remarks = { notes: [], warnings: [] };
  const processor = `${availableParallelism()} x ${cpus()[0]?.model.trim() ?? "unknown processor"}`;
  terminal.print(`Node ${process.versions.node} on ${process.platform} ${process.arch}, ${processor}`);
  for await (const gpu of openGpus(true, adapter, remarks)) {
    found.push(gpu);
    try {
      terminal.print(`\nAdapter: ${gpu.name} (${gpu.isSoftware ? "software" : "hardware"})`);
      // A second software adapter takes minutes, and no fit would choose it.
      if (gpu.isSoftware && found.length > 1) {
        terminal.print("  Not checked. Choose it with --adapter.");
        continue;
      }
      let isRight = true;
      for await (const finding of examineKernels(gpu)) {
        isRight &&= hasPassed(finding);
        terminal.print(showFinding(finding, hasPassed(finding)));
      }
      if (!isRight) process.exitCode = 1;
      const times =
        isRight && (await timeDevice(gpu, points ?? TIMED_POINTS[gpu.isSoftware ? "software" : "hardware"]));
      if (times) terminal.print(`\n${showTimes(times, times.points)}`);
    } finally {
      gpu.close();
    }
  }
  terminal.remarks(remarks);
  terminal.print(`\n${conclusion(found)}`);
}

export function addDoctorCommand(program: Command): void {
  program
    .command("doctor")
    .description("List the WebGPU adapters, check every kernel against the CPU, and time a sweep on both")
    .option(
      "--adapter <name>",
      "Only this adapter: hardware, llvmpipe, swiftshader, a GPU's number or part of its name",
    )
    .option("--points <n>", "How many points to time", readPoints)
    .action(run);
}
