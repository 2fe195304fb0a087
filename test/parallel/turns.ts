// The host's turns as large data get them, for tests that can afford only small data.
import { onTestFinished, vi } from "vitest";
import { HostMoves } from "../../src/chain/parallel/host-moves.ts";

/** For the rest of a test, the device holds a background's own events fixed for several sweeps at a time. */
export function withRareTurns() {
  const paced = vi.spyOn(HostMoves.prototype, "keepsPace").mockReturnValue(false);
  onTestFinished(() => paced.mockRestore());
}
