/** Pauses chains. A paused chain is saved as for a checkpoint, so it goes on with the draws that it would have made. */
import { type ChainStore, type Drive, driveChain, type FinishedChain } from "../../../src/chain/drive.ts";

export class PauseSwitch {
  private readonly listeners = new Set<() => void>();
  private state = false;

  get isPaused(): boolean {
    return this.state;
  }

  set isPaused(isPaused: boolean) {
    if (isPaused === this.state) return;
    this.state = isPaused;
    for (const listener of [...this.listeners]) listener();
  }

  /** Calls `listener` at each change, until the function that it returns is called. */
  listen(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  async untilRunning(): Promise<void> {
    while (this.isPaused) {
      let forget = (): void => {};
      await new Promise<void>((resolve) => {
        forget = this.listen(resolve);
      });
      forget();
    }
  }
}

export async function drivePausably(drive: Drive, pause: PauseSwitch): Promise<FinishedChain> {
  let saved: ReturnType<ChainStore["load"]>;
  const store: ChainStore = {
    seconds: Infinity,
    load: () => saved,
    save(chain) {
      saved = chain;
    },
  };
  const began = performance.now();
  for (;;) {
    await pause.untilRunning();
    const stop = new AbortController();
    const forget = pause.listen(() => stop.abort());
    const signal = AbortSignal.any([stop.signal, ...(drive.signal ? [drive.signal] : [])]);
    try {
      const maxSeconds = (drive.maxSeconds ?? Infinity) - (performance.now() - began) / 1000;
      return await driveChain({ ...drive, store, signal, maxSeconds });
    } catch (error) {
      if (!stop.signal.aborted || error !== stop.signal.reason) throw error;
    } finally {
      forget();
    }
  }
}
