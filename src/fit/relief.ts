/** Keeps track of the chains that have left a GPU, which stay on the CPU through all later rounds. */
import type { BackendPool } from "../backends/open.ts";
import type { ChainFacts } from "../chain/drive.ts";

export class Relief {
  private readonly positions: Set<number> = new Set();

  constructor(private readonly backends: BackendPool) {}

  /** Whether the CPU is to run the task at `position`. Once the device itself has failed, it runs them all. */
  takes(position: number): boolean {
    const failure = this.backends.gpu?.failure;
    if (failure) this.backends.onFailure?.(failure);
    return failure !== undefined || this.positions.has(position);
  }

  hear(position: number, { backend }: ChainFacts): void {
    if (backend !== this.backends.name) this.positions.add(position);
  }
}
