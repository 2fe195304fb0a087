// What the two kernels for births and deaths share: each point's intensity, which stays on the device.

// An intensity is kept as its largest term and the sum of the others, so that the death of a dominant event subtracts
// nothing. All four logarithms are less the model's offset for the point.
struct Intensity {
  // -LOG_ZERO at a point that the ratios leave out.
  logBackground: f32,
  logSingle: f32,
  logLargest: f32,
  logOthers: f32,
}

struct Dispatch {
  taskCount: u32,
}

@group(0) @binding(0) var<uniform> dispatch: Dispatch;
@group(0) @binding(1) var<storage, read_write> intensities: array<Intensity>;

// log(1 + x). Near 1 a device's logarithm has a fixed absolute error, which many points would add up.
fn logOnePlus(x: f32) -> f32 {
  let series = x * (1.0 - x * (1.0 / 2.0 - x * (1.0 / 3.0 - x * (1.0 / 4.0 - x / 5.0))));
  return select(log(1.0 + x), series, abs(x) < 0.05);
}

// e^x for x <= 0, also where x stands for -infinity.
fn shareOf(x: f32) -> f32 {
  return select(0.0, exp(max(x, -80.0)), x > -80.0);
}

fn logAddExp(a: f32, b: f32) -> f32 {
  return max(a, b) + logOnePlus(shareOf(-abs(a - b)));
}
