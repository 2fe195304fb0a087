// Events that tell one story from several angles share a group, and events that merely coincide do not.
import { expect, it } from "vitest";
import { adjustedRandIndex } from "../../src/analysis/agreement.ts";
import { fit } from "../../src/fit/fit.ts";
import { Random } from "../../src/math/random.ts";

/** Each story has two angles of 16 texts. A text has two of its story's words, three of its angle's and two common ones. */
function corpus(stories) {
  const random = new Random(1);
  const some = (name, among, count) => {
    const words = Array.from({ length: among }, (_, i) => name + "abcdefghijklmnopqrstuvwxyz"[i]);
    random.shuffle(words);
    return words.slice(0, count);
  };
  const columns = { time: [], text: [], story: [] };
  for (const [story, { time, topic }] of stories.entries()) {
    for (let k = 0; k < 32; k++) {
      const angle = `angle${"abcdefghijklmnop"[2 * story + (k % 2)]}`;
      columns.time.push(time + 0.2 * random.normal());
      columns.text.push([...some(topic, 4, 2), ...some(angle, 5, 3), ...some("common", 20, 2)].join(" "));
      columns.story.push(story + 1);
    }
  }
  return columns;
}

it("groups the angles of each story, and keeps apart stories at one time", { timeout: 120_000 }, async () => {
  const topics = ["flood", "vote", "strike", "trial", "match", "summit"];
  const { story, ...data } = corpus([1, 1, 1.1, 4, 4, 7].map((time, k) => ({ time, topic: topics[k] })));
  const { summary, points } = await fit(data, { backend: "cpu", chains: 1, warmup: 60, samples: 20 });
  expect(summary.estimate.clusters).toBeGreaterThanOrEqual(10);
  expect(summary.estimate.groups).toBe(6);
  expect(adjustedRandIndex(Int32Array.from(story), points.group)).toBeGreaterThan(0.97);
});
