/** A worker that takes the chains that it is sent to the end of their round, one after another. */
import { InputError } from "neyman-scott";
import { hostPool } from "../../../src/backends/open.ts";
import type { Drive, FinishedChain, Step } from "../../../src/chain/drive.ts";
import { chooseModel } from "../../../src/models/index.ts";
import { drivePausably, PauseSwitch } from "./pause.ts";

export interface ChainOrder extends Pick<Drive, "job" | "index" | "remarks" | "from" | "maxSeconds"> {
  readonly model: string;
  readonly backend: "cpu" | "reference";
}

export type ChainCommand = ChainOrder | { readonly isPaused: boolean };

export type ChainReply =
  | { readonly kind: "step"; readonly step: Step }
  | { readonly kind: "finished"; readonly step: Step | undefined; readonly chain: FinishedChain }
  | { readonly kind: "failed"; readonly message: string; readonly isInputError: boolean };

const MILLISECONDS_BETWEEN_REPORTS = 100;

const pause = new PauseSwitch();

async function run({ model, backend, ...rest }: ChainOrder): Promise<ChainReply> {
  let step: Step | undefined;
  let nextReport = 0;
  const onStep = (latest: Step): void => {
    step = latest;
    if (performance.now() < nextReport) return;
    nextReport = performance.now() + MILLISECONDS_BETWEEN_REPORTS;
    postMessage({ kind: "step", step } satisfies ChainReply);
  };
  const drive = { ...rest, definition: chooseModel({ model }), backends: hostPool(backend), onStep };
  const chain = await drivePausably(drive, pause);
  return { kind: "finished", step, chain };
}

addEventListener("message", async ({ data: command }: MessageEvent<ChainCommand>) => {
  try {
    if ("isPaused" in command) pause.isPaused = command.isPaused;
    else postMessage(await run(command));
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    postMessage({ kind: "failed", message, isInputError: error instanceof InputError } satisfies ChainReply);
  }
});
