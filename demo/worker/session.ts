/**
 * Runs the watched chains and obeys the page between sweeps. In a race they share this one thread, and the chain that
 * has had the least time goes next, so the race is fair on any number of cores.
 */
import type { Command, Report, Stage } from "../protocol.ts";
import type { Runner } from "./runner.ts";

/** In milliseconds: the longest stretch without a turn for messages, and the least time between two frames. */
const TURN = 25;
const FRAME = 50;
/** Making frames takes at most this share of the time. */
const FRAME_SHARE = 0.15;
/** A slow start waits this many milliseconds before the first sweep, and less by a factor before each further one. */
const SLOW = { wait: 320, factor: 0.92, sweeps: 60 };
/** Beside a full fit, a sweep starts at most once in this many milliseconds, and sweeps take at most this share of the time. */
const ASIDE = { wait: 25, share: 0.25 };

export class Session {
  private readonly inbox: Command[] = [];
  private wake = (): void => {};
  private pace = { isRunning: false, startsSlowly: false };
  private isStopped = false;
  private isPageReady = true;
  private lastLane = -1;
  private nextFrame = 0;
  private nextSweep = 0;

  constructor(private readonly send: (report: Report) => void) {}

  receive(command: Command): void {
    this.inbox.push(command);
    this.wake();
  }

  /** Resolves once the page has said whether to run, and what waited for that has had its turn. */
  async untilPaced(): Promise<void> {
    while (this.inbox.length === 0) await this.rest(Infinity);
    await this.rest(0);
  }

  stop(): void {
    this.isStopped = true;
    this.wake();
  }

  async run(stage: Stage, runners: readonly Runner[]): Promise<void> {
    while (!this.isStopped) {
      for (const command of this.inbox.splice(0)) await this.obey(command, runners);
      await this.sendFrame(stage, runners);
      const until = performance.now() + TURN;
      while (this.pace.isRunning && performance.now() >= this.nextSweep && performance.now() < until) {
        await this.sweep(runners);
      }
      const owesFrame = this.isPageReady && runners.some(({ hasNews }) => hasNews);
      await this.rest(Math.min(this.pace.isRunning ? this.nextSweep : Infinity, owesFrame ? this.nextFrame : Infinity));
    }
  }

  private async obey(command: Command, runners: readonly Runner[]): Promise<void> {
    if (command.kind === "shown") {
      this.isPageReady = true;
    } else if (command.kind === "pace") {
      const goesOn = command.isRunning && !this.pace.isRunning && runners.every(({ isDone }) => isDone);
      if (goesOn) for (const runner of runners) runner.extend();
      this.pace = { ...command };
    } else if (command.kind === "step") {
      for (const runner of runners) await runner.step();
    }
  }

  private async sweep(runners: readonly Runner[]): Promise<void> {
    const [next] = runners.filter(({ isDone }) => !isDone).sort((a, b) => a.seconds - b.seconds);
    if (!next) {
      this.pace.isRunning = false;
      return this.send({ kind: "spent" });
    }
    const fewest = (): number => Math.min(...runners.map(({ chain }) => chain.sweeps));
    const [round, began] = [fewest(), performance.now()];
    await next.step();
    const isSlow = this.pace.startsSlowly && round < SLOW.sweeps && fewest() > round;
    const aside = Math.max(ASIDE.wait, (performance.now() - began) / ASIDE.share);
    this.nextSweep = began + Math.max(isSlow ? SLOW.wait * SLOW.factor ** round : 0, next.role.isAside ? aside : 0);
  }

  /** One lane at a time, and only when the page has painted the last: its thread then never falls behind. */
  private async sendFrame(stage: Stage, runners: readonly Runner[]): Promise<void> {
    const began = performance.now();
    if (!this.isPageReady || began < this.nextFrame) return;
    const lane = runners.map((_, i) => (this.lastLane + 1 + i) % runners.length).find((i) => runners[i].hasNews);
    if (lane === undefined) return;
    const frame = await runners[lane].frame(lane, stage);
    if (!this.isStopped) this.send({ kind: "frame", frame });
    this.isPageReady = false;
    this.lastLane = lane;
    this.nextFrame = began + Math.max(FRAME / runners.length, (performance.now() - began) / FRAME_SHARE);
  }

  /** Waits for a command or until a time, and lets messages in even if that has passed. */
  private rest(until: number): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
      const wait = this.inbox.length > 0 || this.isStopped ? 0 : until - performance.now();
      if (wait === Infinity) return;
      if (wait > 0) return void setTimeout(resolve, wait);
      // A chain of timers is held to 4 ms each, and a message is not.
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = (): void => {
        port1.close();
        resolve();
      };
      port2.postMessage(undefined);
    });
  }
}
