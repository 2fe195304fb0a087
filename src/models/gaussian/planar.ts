/** The Gaussian model in two flat dimensions, the usual case, with its hot loops written out. */
import { fastLog } from "../../math/fast.ts";
import { GaussianModel, SUMMARY } from "./model.ts";

export class PlanarModel extends GaussianModel {
  override logPredictive(slot: number, point: number): number {
    const at = this.summaryOf(slot);
    const coordinates = this.arrayOf(point);
    const start = this.startOf(point);
    const { summaries } = this;
    const size = this.moments.size(slot);
    const x = coordinates[start] - summaries[at + 2];
    const y = coordinates[start + 1] - summaries[at + 3];
    const u = summaries[at + 4] * x;
    const v = summaries[at + 5] * x + summaries[at + 6] * y;
    return (
      summaries[at + SUMMARY.logPeak] -
      0.5 * (this.prior.dof + size) * fastLog(1 + ((u * u + v * v) * size) / (size + 1))
    );
  }

  override logLikelihoods(slot: number, first: number, end: number, out: Float64Array): void {
    const { positions } = this;
    const { values, stride } = this.events;
    const at = slot * stride;
    const logPeak = values[at];
    const centreX = values[at + 1];
    const centreY = values[at + 2];
    const xx = values[at + 3];
    const yx = values[at + 4];
    const yy = values[at + 5];
    for (let point = first; point < end; point++) {
      const x = positions[2 * point] - centreX;
      const u = xx * x;
      const v = yx * x + yy * (positions[2 * point + 1] - centreY);
      out[point - first] = logPeak - 0.5 * (u * u + v * v);
    }
  }

  protected override summarise(slot: number, at: number): void {
    const { summaries, prior } = this;
    const { values, stride } = this.moments;
    const from = slot * stride;
    const size = values[from];
    const x = values[from + 3] / size;
    const y = values[from + 4] / size;
    const xx = prior.scale[0] + Math.max(0, values[from + 5] - x * values[from + 3]);
    const xy = prior.scale[1] + values[from + 6] - x * values[from + 4];
    const yy = prior.scale[2] + Math.max(0, values[from + 7] - y * values[from + 4]);
    const first = 1 / Math.sqrt(xx);
    const second = 1 / Math.sqrt(Math.max(yy - (xy * xy) / xx, 1e-15 * yy));
    const halfLogDeterminant = -fastLog(first * second);
    summaries[at + SUMMARY.logPeak] = prior.logSizeTerm(size + 1) - prior.logSizeTerm(size) - halfLogDeterminant;
    summaries[at + SUMMARY.halfLogDeterminant] = halfLogDeterminant;
    summaries[at + 2] = values[from + 1] + x;
    summaries[at + 3] = values[from + 2] + y;
    summaries[at + 4] = first;
    summaries[at + 5] = (-xy / xx) * second;
    summaries[at + 6] = second;
  }
}
