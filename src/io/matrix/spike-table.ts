/** One row a spike, from each neuron's times. */
import type { TableParts } from "../../data/assemble-table.ts";
import { numberCells } from "../../data/cells.ts";
import { checkTableSize } from "../../data/limits.ts";

export class SpikeTable {
  readonly labels: string[] = [];
  /** The neurons that were added without a time, and so have no row. */
  silent = 0;
  private readonly trains: Float64Array[] = [];
  private size = 0;

  constructor(private readonly name: string) {}

  get rowCount(): number {
    return this.size;
  }

  add(label: string, times: Iterable<number> | ArrayLike<number>): void {
    const train = Float64Array.from(times as ArrayLike<number>);
    this.size += train.length;
    checkTableSize(this.size, 2, this.name);
    if (train.length === 0) this.silent++;
    this.labels.push(label);
    this.trains.push(train);
  }

  finish(timeName: string = "time"): TableParts {
    const { labels, silent } = this;
    const [neurons, times] = [new Int32Array(this.size), new Float64Array(this.size)];
    let first = 0;
    for (const [neuron, train] of this.trains.entries()) {
      neurons.fill(neuron, first, first + train.length);
      times.set(train, first);
      first += train.length;
    }
    return {
      columns: [
        { name: "neuron", cells: { length: this.size, text: (row) => labels[neurons[row]] } },
        { name: timeName, cells: numberCells(times) },
      ],
      notes: silent > 0 ? [`No events in ${silent} of the ${labels.length} neurons.`] : [],
      place: (row) => `event ${row + 1} (neuron ${labels[neurons[row]]})`,
    };
  }
}
