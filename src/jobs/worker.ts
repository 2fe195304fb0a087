/** The entry point of a worker thread or process, which runs the chains that it is sent, one after another, or helps with one. */
import { parentPort } from "node:worker_threads";
import { useDawn } from "../backends/gpu/node/dawn.ts";
import { type BackendPool, openBackend } from "../backends/open.ts";
import { driveChain, type Step } from "../chain/drive.ts";
import { chooseModel } from "../models/index.ts";
import { sweepCount } from "../problem/schedule.ts";
import type { Remarks } from "../process/dataset.ts";
import { openStore } from "./checkpoint.ts";
import { serveSlabs, withSlabThreads } from "./slab-threads.ts";
import { GROUP_SIGNALS, type Order, type Reply, type Request, visitArrays, withOwnArrays } from "./worker-protocol.ts";

const MILLISECONDS_BETWEEN_REPORTS = 50;

const stop = new AbortController();
/** A device keeps its compiled kernels from one order to the next. */
let opened: { backends: BackendPool; remarks: Remarks } | undefined;

function reply(message: Reply, transfer: ArrayBuffer[] = []): void {
  if (parentPort) parentPort.postMessage(message, transfer);
  else process.send?.(message);
}

async function run(order: Order): Promise<void> {
  const { model, job, index, backend, workload, checkpoint, from, lanes, maxSeconds, spareThreads } = order;
  opened ??= { backends: await openBackend(backend, workload, order.remarks), remarks: order.remarks };
  const { backends, remarks } = opened;
  const store = checkpoint && openStore(checkpoint, lanes);
  const phaseEnds = [job.config.warmup, sweepCount(job.config)];
  let lastReport = -Infinity;
  const onStep = (step: Step): void => {
    const now = performance.now();
    if (now - lastReport < MILLISECONDS_BETWEEN_REPORTS && !phaseEnds.includes(step.sweeps)) return;
    lastReport = now;
    reply({ kind: "step", step });
  };
  const definition = chooseModel({ model });
  const chain = await withSlabThreads(definition, job, spareThreads, (helpers) =>
    driveChain({
      definition,
      job,
      index,
      backends,
      remarks,
      store,
      from,
      helpers,
      maxSeconds,
      signal: stop.signal,
      onStep,
    }),
  );
  const buffers = new Set<ArrayBuffer>();
  for (const large of [chain.record.tally, chain.record.labels, chain.record.coOccupancy]) {
    visitArrays(large, ({ buffer }) => buffer instanceof ArrayBuffer && buffers.add(buffer));
  }
  reply({ kind: "finished", chain }, [...buffers]);
}

function hear(request: Request): void {
  if (request === "stop") {
    stop.abort();
    return;
  }
  run(request).catch((error: Error) => {
    if (error === stop.signal.reason) reply({ kind: "stopped" });
    else reply({ kind: "failed", name: error.name, message: error.message, stack: error.stack });
  });
}

/** A terminal signals the whole group, and the parent then says what to do. Without it there is nothing to do. */
function serveParentProcess(): void {
  useDawn();
  for (const name of GROUP_SIGNALS) process.on(name, () => {});
  process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
  process.on("message", (request: Request) => hear(withOwnArrays(request)));
}

if (!parentPort) serveParentProcess();
else if (!serveSlabs()) parentPort.on("message", hear);
