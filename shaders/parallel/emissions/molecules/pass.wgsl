// Passes rows between the two molecules of a job. Each row in turn draws between them from its conditional, so the scan
// is a sequence of Gibbs steps. The heads and the pair's own rows stay.

@compute @workgroup_size(WORKGROUP_SIZE)
fn passRows(invocation: Invocation) {
  let anchors = startPair(invocation, PASS_STREAM);
  if (anchors.x == NONE) {
    return;
  }
  let heads = headsOfPair(anchors);
  if (heads.x == heads.y) {
    return;
  }
  let one = spotOf(heads.x);
  let two = spotOf(heads.y);
  let logBorderOdds = logRowFactor(seenShareOf(heads.y, two)) - logRowFactor(seenShareOf(heads.x, one));
  var counts = vec2u(memberships[heads.x].size, memberships[heads.y].size);
  var lasts = vec2u(NONE);
  var befores = vec2i(NO_FRAME);
  for (var walk = walkOfUnion(heads); takeRow(&walk);) {
    var isSecond = walk.isSecond;
    counts -= vec2u(vec2(!isSecond, isSecond));
    if (all(vec4u(anchors, heads) != vec4u(walk.row))) {
      let others = vec2f(counts);
      let logFirst = logBlink(befores.x, walk.order, walk.orders.x, others.x + 1.0) + logScatter(walk.row, one);
      let logSecond = logBlink(befores.y, walk.order, walk.orders.y, others.y + 1.0) + logScatter(walk.row, two);
      let headChances = others / (others + 1.0);
      isSecond = isSecondDrawn(logSecond - logFirst + logBorderOdds + log(headChances.y / headChances.x), drawBits());
    }
    let takes = vec2(!isSecond, isSecond);
    appendRow(select(heads.x, heads.y, isSecond), select(lasts.x, lasts.y, isSecond), walk.row);
    counts += vec2u(takes);
    lasts = select(lasts, vec2u(walk.row), takes);
    befores = select(befores, vec2i(walk.order), takes);
  }
  memberships[heads.x].size = counts.x;
  memberships[heads.y].size = counts.y;
}
