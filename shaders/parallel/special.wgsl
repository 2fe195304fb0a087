// Special functions and sums that stay accurate in f32.

// A device's log may be off by 2^-21 near 1, which a large power would magnify.
fn logOnePlus(x: f32) -> f32 {
  let s = x / (2.0 + x);
  let square = s * s;
  let series = 2.0 * s * (1.0 + square * (1.0 / 3.0 + square * (0.2 + square * (1.0 / 7.0 + square / 9.0))));
  return select(log(1.0 + x), series, abs(s) < 0.2);
}

fn stirlingTail(x: f32) -> f32 {
  return (1.0 / 12.0 - 1.0 / (360.0 * x * x)) / x;
}

// log(Γ(start + steps) / (Γ(start) base^steps)), by Stirling's series after a shift of four.
fn logRising(start: f32, steps: f32, base: f32) -> f32 {
  let below = start + vec4f(0.0, 1.0, 2.0, 3.0);
  let ratios = below / (below + steps);
  let a = start + 4.0;
  let leading = (a - 0.5) * logOnePlus(steps / a) + steps * (log((a + steps) / base) - 1.0);
  return leading + stirlingTail(a + steps) - stirlingTail(a) + log(ratios.x * ratios.y * ratios.z * ratios.w);
}

// Sums over invocations are 64-bit integers in units of 2^-20, low word first. Unlike floats, they add up to the same
// value in any order.
const FIXED_ONE = 1048576.0;
const FIXED_MOST = 2e12;
const WORD = 4294967296.0;

fn negated(fixed: vec2u) -> vec2u {
  return vec2u(~fixed.x + 1u, ~fixed.y + u32(fixed.x == 0u));
}

fn toFixed(value: f32) -> vec2u {
  let size = round(min(abs(value), FIXED_MOST) * FIXED_ONE);
  let high = floor(size / WORD);
  let fixed = vec2u(u32(size - high * WORD), u32(high));
  return select(fixed, negated(fixed), value < 0.0);
}

fn fromFixed(fixed: vec2u) -> f32 {
  let isNegative = fixed.y >= 0x80000000u;
  let size = select(fixed, negated(fixed), isNegative);
  return (f32(size.y) * WORD + f32(size.x)) * select(1.0, -1.0, isNegative) / FIXED_ONE;
}

// What the high word gains when `fixed` is added to a sum whose low word was `before`.
fn highPart(fixed: vec2u, before: u32) -> u32 {
  return fixed.y + u32(before + fixed.x < before);
}
