// Starts the longest test files first, so that none is left to run alone at the end.
import { BaseSequencer } from "vitest/node";

const SLOWEST = /parallel\/(posterior|moves)|bindings\//;
const SLOW = /(demo\/browser|docs\/examples|package\/|gpu\/posterior|cli\/resume|report\/page|\/gpu\.|\/parents|exact)/;

export class SlowFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => {
      const path = moduleId.slice(this.ctx.config.root.length);
      return SLOWEST.test(path) ? 2 : Number(SLOW.test(path));
    };
    return (await super.sort(files)).sort((a, b) => rank(b) - rank(a));
  }
}
