/**
 * Small symmetric and lower-triangular matrices, packed row by row into part of a larger array:
 * entry (i, j) with j ≤ i is at `start + i (i + 1) / 2 + j`.
 */

import { fastLog } from "./fast.ts";

export function packedLength(order: number): number {
  return (order * (order + 1)) >> 1;
}

export function packedIndex(row: number, column: number): number {
  return row >= column ? packedLength(row) + column : packedLength(column) + row;
}

/**
 * Replaces a symmetric matrix by its Cholesky factor. A pivot lost to rounding is raised to the rounding error,
 * and the result is then false.
 */
export function factorise(matrix: Float64Array, start: number, order: number): boolean {
  let isPositive = true;
  for (let i = 0, row = start; i < order; row += ++i) {
    for (let j = 0, other = start; j <= i; other += ++j) {
      const entry = matrix[row + j];
      let value = entry;
      for (let k = 0; k < j; k++) value -= matrix[row + k] * matrix[other + k];
      if (j < i) {
        matrix[row + j] = value / matrix[other + j];
      } else {
        const least = Math.abs(entry) * 1e-15 + 1e-300;
        if (!(value > least)) isPositive = false;
        matrix[row + j] = Math.sqrt(Math.max(value, least));
      }
    }
  }
  return isPositive;
}

/** Replaces a lower-triangular matrix by its inverse. */
export function invert(matrix: Float64Array, start: number, order: number): void {
  for (let i = 0, row = start; i < order; row += ++i) {
    const reciprocal = 1 / matrix[row + i];
    for (let j = 0; j < i; j++) {
      let value = 0;
      for (let k = j; k < i; k++) value += matrix[row + k] * matrix[start + packedLength(k) + j];
      matrix[row + j] = -value * reciprocal;
    }
    matrix[row + i] = reciprocal;
  }
}

/** The logarithm of a lower-triangular matrix's determinant. */
export function logDiagonal(matrix: Float64Array, start: number, order: number): number {
  let product = 1;
  let total = 0;
  for (let i = 0, at = start; i < order; at += ++i + 1) {
    product *= matrix[at];
    if (product < 1e-100 || product > 1e100) {
      total += Math.log(product);
      product = 1;
    }
  }
  return total + fastLog(product);
}

/** |L v|² for a lower-triangular L. */
export function squaredNorm(matrix: Float64Array, start: number, order: number, vector: Float64Array): number {
  let total = 0;
  for (let i = 0, at = start; i < order; i++) {
    let value = 0;
    for (let j = 0; j <= i; j++) value += matrix[at++] * vector[j];
    total += value * value;
  }
  return total;
}

/** Entry (row, column) of L Lᵀ. */
export function productEntry(matrix: Float64Array, start: number, row: number, column: number): number {
  const first = start + packedLength(row);
  const second = start + packedLength(column);
  let value = 0;
  for (let k = Math.min(row, column); k >= 0; k--) value += matrix[first + k] * matrix[second + k];
  return value;
}
