/** The likelihood of a product in WGSL. Each factor's structs and function get its number, and are nested in the product's. */
import type { Allocate, ModelShader } from "../../process/model-shader.ts";

export function productShader(shaders: readonly ModelShader[]): ModelShader {
  const each = (text: (i: number) => string, separator: string): string =>
    shaders.map((_, i) => text(i)).join(separator);
  const source = `
${each((i) => shaders[i].source.replace(/^@group.*$/gm, "").replace(/\b(Point|Event|logLikelihood)\b/g, `$&_${i}`), "\n")}
struct Point { ${each((i) => `factor${i}: Point_${i}`, ", ")} }
struct Event { logWeight: f32, ${each((i) => `factor${i}: Event_${i}`, ", ")} }
@group(1) @binding(0) var<storage, read> points: array<Point>;
@group(1) @binding(1) var<storage, read> events: array<Event>;
fn logLikelihood(event: Event, point: Point) -> f32 {
  return max(${each((i) => `logLikelihood_${i}(event.factor${i}, point.factor${i})`, " + ")}, LOG_ZERO);
}`;

  function packEach(whole: ReturnType<Allocate>, pack: (shader: ModelShader, allocate: Allocate) => void): void {
    const { stride, floats, integers, words } = whole;
    for (const [i, shader] of shaders.entries()) {
      pack(shader, () => ({
        stride,
        floats,
        integers,
        words,
        offsetOf: (field) => whole.offsetOf(`factor${i}.${field}`),
      }));
    }
  }
  return {
    source,
    loopSteps: shaders.reduce((total, { loopSteps }) => total + loopSteps, 0),
    logOffsets: Float64Array.of(shaders.reduce((total, { logOffsets }) => total + (logOffsets?.[0] ?? 0), 0)),
    packPoints: (first, end, allocate) =>
      packEach(allocate("points", end - first), (shader, own) => shader.packPoints(first, end, own)),
    packEvents: (slots, allocate) =>
      packEach(allocate("events", slots.length), (shader, own) => shader.packEvents(slots, own)),
  };
}
