/** Runs a fit's chains as the command line does: each on a worker of its own, or in turn on a GPU. */
import { InputError } from "neyman-scott";
import type { BackendName } from "../../../src/backends/open.ts";
import type { Drive, FinishedChain } from "../../../src/chain/drive.ts";
import { type Driver, lanesOn } from "../../../src/fit/chains.ts";
import type { ChainCommand, ChainReply } from "./chain.ts";
import { drivePausably, type PauseSwitch } from "./pause.ts";

export class Crew implements Driver {
  private readonly workers: Worker[] = [];

  constructor(
    private readonly pause: PauseSwitch,
    private readonly threads: number = navigator.hardwareConcurrency,
  ) {}

  lanesOn(backend: BackendName): number {
    return backend === "gpu" ? lanesOn(backend) : this.threads;
  }

  drive(drive: Drive, lane: number): Promise<FinishedChain> {
    const { definition, job, index, backends, remarks, from, maxSeconds, signal, onStep } = drive;
    const backend = backends.name;
    if (backend === "gpu") return drivePausably(drive, this.pause);
    this.workers[lane] ??= new Worker(new URL("./chain.ts", import.meta.url), { type: "module" });
    const worker = this.workers[lane];
    const send = (command: ChainCommand): void => worker.postMessage(command);
    const sendPace = (): void => send({ isPaused: this.pause.isPaused });
    const forget = this.pause.listen(sendPace);
    return new Promise<FinishedChain>((resolve, reject) => {
      worker.onmessage = ({ data: reply }: MessageEvent<ChainReply>): void => {
        if (reply.kind === "failed") reject(new (reply.isInputError ? InputError : Error)(reply.message));
        else if (reply.step) onStep(reply.step);
        if (reply.kind === "finished") resolve(reply.chain);
      };
      worker.onerror = (event): void => {
        event.preventDefault();
        reject(new Error(event.message || "A chain could not be started. Reload the page."));
      };
      signal?.addEventListener("abort", () => reject(signal.reason));
      sendPace();
      send({
        model: definition.name,
        backend,
        job: { dataset: job.dataset, config: job.config },
        index,
        remarks,
        from,
        maxSeconds,
      });
    }).finally(forget);
  }

  dismiss(): void {
    for (const worker of this.workers.splice(0)) worker?.terminate();
  }
}
