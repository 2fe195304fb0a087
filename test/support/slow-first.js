// Starts the longest test files first, so that none is left to run alone at the end.
import { BaseSequencer } from "vitest/node";

const SLOW = /(demo\/browser|docs\/examples|package\/|gpu\/posterior|cli\/resume|report\/page|\/gpu\.|\/parents|exact)/;

export class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => Number(SLOW.test(moduleId.slice(this.ctx.config.root.length)));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}
