/** The kinds of factor that a model offers, and all that follows from a dataset's list of factors. */
import type { Table } from "../../data/table.ts";
import { indices, placesOfValues } from "../../math/arrays.ts";
import { Random } from "../../math/random.ts";
import { volumeOf } from "../../process/axes.ts";
import {
  type Domain,
  type Observation,
  ownBoxesOf,
  patternsOfPoints,
  type Reasons,
  type Selection,
} from "../../process/dataset.ts";
import type { ModelCheck } from "../../process/model-check.ts";
import type { FittedClusters, Tabulation } from "../../process/model-definition.ts";
import { emptyTerm, type Names, type Term, type TermSource, UNMARKED } from "../../process/outputs.ts";
import type { PosteriorDraw } from "../../process/parameters.ts";
import { PointTree } from "../../process/point-tree.ts";
import { arrangeRows } from "../../process/tile-order.ts";
import { type FactorFit, type FactorKind, type FactorSpec, type KernelDataset, widthOf } from "./factor.ts";
import { ProductModel } from "./product.ts";

function pick<Item>(items: readonly Item[], axes: readonly number[]): Item[] {
  return axes.map((d) => items[d]);
}

function merged<Part extends object>(parts: readonly Part[]): Part {
  return Object.assign({}, ...parts);
}

/** The columns of some axes. */
export function selectionOn({ axes, coordinates, errors = [] }: Selection, own: readonly number[]): Selection {
  const known = own.some((d) => errors[d]) && { errors: pick(errors, own) };
  return { axes: pick(axes, own), coordinates: pick(coordinates, own), ...known };
}

/** Some of a domain's axes, as a plain box. */
export function domainOn(domain: Domain, own: readonly number[]): Domain {
  if (own.length === domain.axes.length) return domain;
  const [axes, box] = [pick(domain.axes, own), pick(domain.box, own)];
  return {
    axes,
    box,
    correction: domain.correction,
    patternBox: domain.patternBox && pick(domain.patternBox, own),
    ownBoxes: ownBoxesOf(domain)?.map((each) => pick(each, own)),
    observedVolume: volumeOf(box, axes),
    parentBox: pick(domain.parentBox, own),
  };
}

/** Joins the datasets that the factors have alone. Whatever else those hold is kept, the first one's above all. */
function join(parts: readonly { axes: number[]; own: KernelDataset }[], observation: Observation): KernelDataset {
  const { domain } = observation;
  let width = 0;
  const factors = parts.map(({ axes, own }) => {
    width += widthOf(own);
    return { ...own.factors[0], axes, offset: width - widthOf(own) };
  });
  const points = parts.map(({ own }) => placesOfValues(own.rows));
  const place = (row: number, positions: Float64Array, start: number): void => {
    for (let i = 0; i < parts.length; i++) {
      const { offset, width } = factors[i];
      for (let d = 0; d < width; d++)
        positions[start + offset + d] = parts[i].own.positions[points[i][row] * width + d];
    }
  };
  const scales = factors.flatMap(({ width, tileScale = 1 }) => Array<number>(width).fill(tileScale));
  const arranged = arrangeRows(observation, width, place, scales);
  const [{ axes, own }] = parts;
  const filled =
    !domain.replicates && domain.observedVolume === volumeOf(domain.box, domain.axes) ? own.filledBox : undefined;
  const filledBox = filled && domain.box.map((range, d) => filled[axes.indexOf(d)] ?? range);
  const needsCutoffs = parts.some((part) => part.own.needsCutoffs);
  return { ...own, ...arranged, domain, factors, filledBox, needsCutoffs };
}

export class Kernel<Settings> {
  /** Factors stand in this order in positions and features. */
  constructor(private readonly kinds: readonly FactorKind<Settings>[]) {}

  wanted(settings: Settings): FactorKind<Settings>[] {
    return this.kinds.filter((kind) => kind.isWanted(settings));
  }

  select(table: Table, settings: Settings, remarks: Reasons): Partial<Settings> {
    return merged(this.wanted(settings).map((kind) => kind.select(table, settings, remarks)));
  }

  /** The axes that each wanted kind takes, if it takes any. */
  divide({ axes }: Pick<Domain, "axes">, settings: Settings): { kind: FactorKind<Settings>; axes: number[] }[] {
    const wanted = this.wanted(settings);
    const takers = axes.map((axis) => wanted.findLast((kind) => kind.takes(axis, settings)));
    return wanted
      .map((kind) => ({ kind, axes: [...indices(axes.length)].filter((d) => takers[d] === kind) }))
      .filter(({ axes }) => axes.length > 0);
  }

  prepare(selection: Selection, observation: Observation, settings: Settings): KernelDataset {
    const parts = this.divide(selection, settings).map(({ kind, axes }) => {
      const columns = selectionOn(selection, axes);
      return {
        axes,
        own: kind.prepare(columns, { ...observation, domain: domainOn(observation.domain, axes) }, settings),
      };
    });
    return parts.length === 1 ? parts[0].own : join(parts, observation);
  }

  create(dataset: KernelDataset, random: Random): ProductModel {
    const tree = PointTree.of(dataset, widthOf(dataset));
    const factors = dataset.factors.map((spec) =>
      this.kindOf(spec).create(spec, { ...dataset, domain: domainOn(dataset.domain, spec.axes) }, tree, random),
    );
    return new ProductModel(tree, dataset.factors, factors);
  }

  /** The last factor's columns come first. */
  tabulate(dataset: KernelDataset, fitted: FittedClusters, table: Table): Tabulation {
    const [fits, patterns] = [fitsOf(dataset, fitted), patternsOfPoints(dataset)];
    return {
      events: merged(fits.map((fit) => this.kindOf(fit.spec).tabulate(fit, table)).reverse()),
      links: () => fits.flatMap((fit) => this.kindOf(fit.spec).link(fit, table, patterns)),
    };
  }

  /** The last factor has the last word, but the minor columns are those of all. */
  names(settings: Settings): Partial<Names> {
    const each = this.wanted(settings).map((kind) => kind.names(settings));
    const patterns = each.flatMap(({ minorColumns }) => minorColumns?.source ?? []);
    return { ...merged(each), minorColumns: new RegExp(patterns.join("|") || "^$") };
  }

  check(dataset: KernelDataset, fitted: FittedClusters, settings: Settings): ModelCheck[] {
    return fitsOf(dataset, fitted).flatMap((fit) => this.kindOf(fit.spec).check(fit, settings));
  }

  terms(dataset: KernelDataset): TermSource {
    const stride = dataset.factors.reduce((total, { featureCount }) => total + featureCount, 1);
    const model = this.create({ ...dataset, count: 0, rows: new Int32Array(0) }, new Random());
    function* terms({ events, shared }: PosteriorDraw): Generator<Term> {
      const term = emptyTerm(dataset.domain.axes.length);
      model.loadShared(shared);
      for (let start = 0; start < events.length; start += stride) {
        term.logWeight = events[start];
        model.writeTerm(events, start + 1, term);
        yield term;
      }
    }
    const isProfiled = dataset.factors.some((spec) => this.kindOf(spec).isProfiled);
    return { isProfiled, marks: UNMARKED, count: ({ events }) => events.length / stride, terms };
  }

  private kindOf(spec: FactorSpec): FactorKind<Settings> {
    const kind = this.kinds.find(({ name }) => name === spec.kind);
    if (!kind) throw new Error(`There is no kernel factor "${spec.kind}".`);
    return kind;
  }
}

function fitsOf(dataset: KernelDataset, fitted: FittedClusters): FactorFit[] {
  if (dataset.factors.length === 1) return [{ spec: dataset.factors[0], dataset, fitted }];
  let end = 1;
  return dataset.factors.map((spec) => {
    end += spec.featureCount;
    const own = (values: Float64Array) => Float64Array.of(values[0], ...values.subarray(end - spec.featureCount, end));
    const clusters = fitted.clusters.map(({ size, mean, sd }) => ({ size, mean: own(mean), sd: own(sd) }));
    return {
      spec,
      dataset: { ...dataset, domain: domainOn(dataset.domain, spec.axes) },
      fitted: { ...fitted, clusters },
    };
  });
}
