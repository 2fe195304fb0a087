/** Starts fits, and ties the running one to its board and to the buttons that pause, step and reset it. */
import { loadLand } from "../../src/report/land.ts";
import { download } from "../../src/report/plots/export.ts";
import type { Download, FitRequest, Frame, Report, Stage } from "../protocol.ts";
import { Board } from "./board.ts";
import { Connection } from "./connection.ts";
import { byId } from "./elements.ts";

export interface Outcome {
  onOpened(): void;
  /** The request was refused, and the last fit goes on. */
  onRefused(message: string): void;
}

export class Player {
  private current: { connection: Connection; board: Board; data: unknown } | undefined;
  private pending: Connection | undefined;
  /** The user's wish, which outlasts a fit: a reset while paused stays paused. */
  private isPaused = false;
  private isFinished = false;

  constructor(private readonly onFrame: (frame: Frame) => void) {
    byId("run").addEventListener("click", () => {
      this.isPaused = !this.isPaused && !this.isFinished;
      this.isFinished = false;
      this.sendPace();
    });
    byId("step").addEventListener("click", () => {
      this.isPaused ||= !this.isFinished;
      this.sendPace();
      this.current?.connection.send({ kind: "step" });
    });
    byId("slow").addEventListener("change", () => this.sendPace());
  }

  /** The last fit stays until the new one has accepted its data and settings. */
  start(request: FitRequest, outcome: Outcome): void {
    this.pending?.close();
    byId("fit").ariaBusy = "true";
    // Reports are handled in turn, although the first may wait for the coasts.
    let handled = Promise.resolve();
    const connection = new Connection(request, (report) => {
      handled = handled.then(async () => {
        if (connection === this.current?.connection) return this.receive(report);
        if (report.kind === "opened") await this.open(connection, request, report.stage);
        if (connection !== this.pending) return;
        this.pending = undefined;
        byId("fit").ariaBusy = "false";
        if (report.kind !== "failed") return outcome.onOpened();
        connection.close();
        outcome.onRefused(report.message);
      });
    });
    this.pending = connection;
  }

  private async open(connection: Connection, request: FitRequest, stage: Stage): Promise<void> {
    // A map without its coasts is still a map.
    const land = stage.points.axes[0].kind === "longitude" ? await loadLand().catch(() => undefined) : undefined;
    if (connection !== this.pending) return;
    const { data } = request.source;
    const last = this.current;
    last?.connection.close();
    const onDownload = (what: Download, lane: number): void => {
      byId("notice").textContent = `Preparing the ${what}…`;
      connection.send({ kind: "download", what, lane });
    };
    const setting = { stage, land, isRace: request.entrants.length > 1 };
    const board = new Board(request, setting, onDownload, last?.data === data ? last.board.camera : undefined);
    this.current = { connection, board, data };
    this.isFinished = false;
    if (last?.data !== data) this.isPaused = false;
    byId("problem").textContent = byId("notice").textContent = "";
    this.sendPace();
  }

  private receive(report: Report): void {
    if (!this.current) return;
    const { connection, board } = this.current;
    if (report.kind === "frame") {
      board.show(report.frame);
      this.onFrame(report.frame);
      requestAnimationFrame(() => setTimeout(() => connection.send({ kind: "shown" })));
    } else if (report.kind === "finished") {
      this.isFinished = true;
      this.sendPace();
    } else if (report.kind === "file") {
      byId("notice").textContent = "";
      download(report.name, report.content);
    } else if (report.kind === "noFile") {
      byId("notice").textContent = report.message;
    } else if (report.kind === "failed") {
      connection.close();
      board.fail();
      byId("notice").textContent = "";
      byId("problem").textContent = report.message;
    }
  }

  private sendPace(): void {
    const isRunning = !this.isPaused && !this.isFinished;
    byId("run").textContent = isRunning ? "Pause" : this.isFinished ? "Sample more" : "Resume";
    this.current?.connection.send({ kind: "pace", isRunning, startsSlowly: byId<HTMLInputElement>("slow").checked });
  }
}
