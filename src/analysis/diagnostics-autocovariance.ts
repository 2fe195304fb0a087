/** The autocovariance of a series at every lag, in O(n log n) time. */

/** Replaces a complex series, whose length is a power of two, by its discrete Fourier transform. */
function transform(real: Float64Array, imaginary: Float64Array): void {
  const length = real.length;
  for (let i = 1, reversed = 0; i < length; i++) {
    let bit = length >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed ^= bit;
    if (i >= reversed) continue;
    [real[i], real[reversed]] = [real[reversed], real[i]];
    [imaginary[i], imaginary[reversed]] = [imaginary[reversed], imaginary[i]];
  }
  for (let half = 1; half < length; half *= 2) {
    for (let offset = 0; offset < half; offset++) {
      const cosine = Math.cos((Math.PI * offset) / half);
      const sine = -Math.sin((Math.PI * offset) / half);
      for (let low = offset; low < length; low += 2 * half) {
        const high = low + half;
        const turnedReal = real[high] * cosine - imaginary[high] * sine;
        const turnedImaginary = real[high] * sine + imaginary[high] * cosine;
        real[high] = real[low] - turnedReal;
        imaginary[high] = imaginary[low] - turnedImaginary;
        real[low] += turnedReal;
        imaginary[low] += turnedImaginary;
      }
    }
  }
}

/** The mean over equally long series of Σ (x[i] - centre)(x[i + lag] - centre) / n, for each lag below n. */
export function meanAutocovariance(series: readonly Float64Array[], centres: readonly number[]): Float64Array {
  const length = series[0].length;
  const padded = 2 ** Math.ceil(Math.log2(2 * length));
  const power = new Float64Array(padded);
  series.forEach((values, index) => {
    const real = new Float64Array(padded);
    const imaginary = new Float64Array(padded);
    for (let i = 0; i < length; i++) real[i] = values[i] - centres[index];
    transform(real, imaginary);
    for (let i = 0; i < padded; i++) power[i] += real[i] * real[i] + imaginary[i] * imaginary[i];
  });
  // A power spectrum is real and even, so its transform is its inverse transform but for scale.
  transform(power, new Float64Array(padded));
  return power.subarray(0, length).map((value) => value / (padded * length * series.length));
}
