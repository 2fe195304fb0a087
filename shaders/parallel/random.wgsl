// A random stream for one invocation. It is keyed by the sweep, by its purpose and by a point or proposal, never by a
// slot, since the order in which slots are handed out differs from run to run.

const LONE_STREAM = 0u;
const EVENT_STREAM = 1u;
const PARENT_STREAM = 2u;
const BACKGROUND_STREAM = 3u;
// Each round of cluster moves has these of its own.
const PRIORITY_STREAM = 4u;
const ANCHOR_STREAM = 5u;
const THRESHOLD_STREAM = 6u;
const PROPOSAL_STREAM = 7u;
// After those of the last round.
const EMISSION_STREAM = 4u + 4u * ROUNDS;
const HELD_STREAM = 5u + 4u * ROUNDS;
const RENEWAL_STREAM = 6u + 4u * ROUNDS;
// One for each stage of the sums.
const LATENT_STREAM = 7u + 4u * ROUNDS;

const GOLDEN_STEP = 0x9e3779b9u;
const TWO_PI = 6.2831853;

var<private> streamKey: vec2u;
var<private> streamCounter: u32;

fn keyOf(stream: u32) -> vec2u {
  return vec2u(randomBits(sweep.key, 2u * stream), randomBits(sweep.key, 2u * stream + 1u));
}

fn ofThisRound(stream: u32) -> u32 {
  return stream + 4u * stage.index;
}

fn startStream(stream: u32, owner: u32) {
  let key = keyOf(stream);
  streamKey = vec2u(randomBits(key, owner), randomBits(key.yx, owner));
  streamCounter = 0u;
}

fn drawBits() -> u32 {
  streamCounter += GOLDEN_STEP;
  return randomBits(streamKey, streamCounter);
}

fn drawUniform() -> f32 {
  return uniformOf(drawBits());
}

fn drawNormals() -> vec2f {
  let radius = sqrt(max(0.0, -2.0 * log(drawUniform())));
  let angle = TWO_PI * (drawUniform() - 0.5);
  return radius * vec2f(cos(angle), sin(angle));
}

// The logarithm of a unit-rate gamma draw, by the method of Marsaglia and Tsang.
fn drawLogGamma(shape: f32) -> f32 {
  let d = select(shape, shape + 1.0, shape < 1.0) - 1.0 / 3.0;
  var x = 0.0;
  for (var attempt = 0u; attempt < 64u; attempt++) {
    x = drawNormals().x * inverseSqrt(9.0 * d);
    // Their bound is 3 d times the remainder of log(1 + x) after three terms, which only a series keeps in f32.
    let series = x * x * x * x * (-0.25 + x * (0.2 + x * (-1.0 / 6.0 + x * (1.0 / 7.0 - x / 8.0))));
    let remainder = select(log(max(1.0 + x, 1e-30)) - x * (1.0 - x * (0.5 - x / 3.0)), series, abs(x) < 0.15);
    let logUniform = log(drawUniform());
    if (x > -1.0 && logUniform <= 3.0 * d * remainder) {
      break;
    }
  }
  let boost = log(drawUniform()) / shape;
  return log(d) + 3.0 * logOnePlus(max(x, -0.999999)) + select(0.0, boost, shape < 1.0);
}

// Whether the second of two options is drawn. The bits decide the rarer one, whose chance f32 holds however small.
fn isSecondDrawn(logOdds: f32, bits: u32) -> bool {
  let odds = exp(-min(abs(logOdds), 80.0));
  return (uniformOf(bits) * (1.0 + odds) < odds) == (logOdds < 0.0);
}

// The log chance that `isSecondDrawn` gives this answer.
fn logChanceOf(isSecond: bool, logOdds: f32) -> f32 {
  return min(0.0, select(-logOdds, logOdds, isSecond)) - logOnePlus(exp(-min(abs(logOdds), 80.0)));
}
