/** The page's end of a worker. Ending the worker is what stops a fit, however busy it is. */
import type { Command, Report } from "../protocol.ts";

export class Connection {
  private readonly worker = new Worker(new URL("../worker/main.ts", import.meta.url), { type: "module" });

  constructor(first: Command, onReport: (report: Report) => void) {
    this.worker.onmessage = ({ data }: MessageEvent<Report>): void => onReport(data);
    this.worker.onerror = ({ message }): void =>
      onReport({ kind: "failed", message: message || "The sampler could not be loaded. Reload the page." });
    this.send(first);
  }

  send(command: Command): void {
    this.worker.postMessage(command);
  }

  close(): void {
    this.worker.onmessage = null;
    this.worker.terminate();
  }
}
