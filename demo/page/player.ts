/** Starts fits, and ties the running one to its board and to the buttons that pause and step it. */
import type { Config } from "neyman-scott";
import { loadLand } from "../../src/report/land.ts";
import type { FitRequest, Outcome, Report, Stage } from "../protocol.ts";
import { Board } from "./board.ts";
import { Connection } from "./connection.ts";
import { byId } from "./elements.ts";

export interface Reception {
  onOpened(): void;
  /** The request was refused, and the last fit goes on. */
  onRefused(message: string): void;
}

export interface Audience {
  /** The rates as a chain holds them now, or a finished fit's means. */
  onLearned(scalars: Record<string, number>): void;
  onRunLonger(settings: Config): void;
}

interface Playing {
  readonly connection: Connection;
  readonly board: Board;
  readonly data: unknown;
  /** Watched chains that are `spent` have made their draws, and can make more. */
  state: "running" | "spent" | "ended";
  outcome?: Outcome;
}

export class Player {
  private current: Playing | undefined;
  private pending: Connection | undefined;
  /** The user's wish, which outlasts a fit: a reset while paused stays paused. */
  private isPaused = false;

  constructor(private readonly audience: Audience) {
    byId("run").addEventListener("click", () => {
      const { current } = this;
      this.isPaused = !this.isPaused && current?.state === "running";
      if (current?.outcome?.longer) audience.onRunLonger(current.outcome.longer);
      if (current?.state === "spent") current.state = "running";
      this.sendPace();
    });
    byId("step").addEventListener("click", () => {
      this.isPaused ||= this.current?.state === "running";
      this.sendPace();
      this.current?.connection.send({ kind: "step" });
    });
    byId("slow").addEventListener("change", () => this.sendPace());
  }

  /** Whether a result is shown that nothing is about to replace. */
  get hasResult(): boolean {
    return this.current?.outcome !== undefined && !this.pending;
  }

  /** The last fit stays until the new one has accepted its data and settings. It returns a way to withdraw before that. */
  start(request: FitRequest, reception: Reception): () => void {
    this.pending?.close();
    byId("fit").ariaBusy = "true";
    // Reports are handled in turn, although the first may wait for the coasts.
    let handled = Promise.resolve();
    const connection = new Connection(request, (report) => {
      handled = handled.then(async () => {
        if (connection === this.current?.connection) return this.receive(this.current, report);
        if (report.kind === "opened") await this.open(connection, request, report.stage);
        if (connection !== this.pending) return;
        if (report.kind === "failed") connection.close();
        this.pending = undefined;
        byId("fit").ariaBusy = "false";
        if (report.kind === "failed") reception.onRefused(report.message);
        else reception.onOpened();
      });
    });
    this.pending = connection;
    return () => {
      if (connection !== this.pending) return;
      connection.close();
      this.pending = undefined;
      byId("fit").ariaBusy = "false";
    };
  }

  private async open(connection: Connection, request: FitRequest, stage: Stage): Promise<void> {
    // A map without its coasts is still a map.
    const land = stage.points.axes[0].kind === "longitude" ? await loadLand().catch(() => undefined) : undefined;
    if (connection !== this.pending) return;
    const { data } = request.source;
    const last = this.current;
    last?.connection.close();
    const setting = { stage, land, isRace: request.entrants.length > 1 };
    const board = new Board(request, setting, last?.data === data ? last.board.camera : undefined);
    this.current = { connection, board, data, state: "running" };
    if (last?.data !== data) this.isPaused = false;
    byId("problem").textContent = "";
    this.sendPace();
  }

  private receive(current: Playing, report: Report): void {
    const { connection, board } = current;
    if (report.kind === "frame") {
      board.show(report.frame);
      this.audience.onLearned(report.frame.scalars);
      requestAnimationFrame(() => setTimeout(() => connection.send({ kind: "shown" })));
    } else if (report.kind === "progress") {
      board.showProgress(report.progress);
    } else if (report.kind === "writing") {
      board.showWriting();
    } else if (report.kind === "spent") {
      current.state = "spent";
      this.sendPace();
    } else if (report.kind === "finished") {
      current.outcome = report.outcome;
      board.finish(report.outcome);
      this.audience.onLearned(report.outcome.means);
      this.end(current);
    } else if (report.kind === "failed") {
      connection.close();
      board.fail();
      byId("problem").textContent = report.message;
      this.end(current);
    }
  }

  private end(current: Playing): void {
    current.state = "ended";
    this.isPaused = false;
    this.sendPace();
  }

  private sendPace(): void {
    const { state = "running", outcome, connection } = this.current ?? {};
    const words = { running: this.isPaused ? "Resume" : "Pause", spent: "Sample more", ended: "Run longer" };
    byId("run").textContent = words[state];
    byId<HTMLButtonElement>("run").disabled = state === "ended" && !outcome?.longer;
    byId<HTMLButtonElement>("step").disabled = state === "ended";
    const isRunning = state === "running" && !this.isPaused;
    connection?.send({ kind: "pace", isRunning, startsSlowly: byId<HTMLInputElement>("slow").checked });
  }
}
