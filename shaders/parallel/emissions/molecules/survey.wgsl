// The sums from which the host draws the molecules' parameters, given their positions, lost rows and outliers.
// src/models/gaussian/repeats/molecules/parallel/survey.ts says what they are. They are added as integers.

alias SurveyTerms = array<vec4f, SURVEY_SUMS / 4u>;

// A workgroup's part of the sums, in two words each, and then of the counts for each entry of `frameChances`.
var<workgroup> surveyed: array<atomic<u32>, 2u * SURVEY_SUMS + FRAME_ENTRIES>;

// A row's squared offsets in units of σ², less those that being an outlier accounts for.
fn squaresOfRow(row: u32, centre: vec4i) -> vec4f {
  let offset = rowOffset(row, centre);
  return offset * offset * select(1.0, 1.0 / OUTLIER_VARIANCE, memberships[row].flag == 1u);
}

fn surveyTermsOf(head: u32) -> SurveyTerms {
  let spot = spotOf(head);
  let size = memberships[head].size;
  let label = labels[head];
  startStream(LOST_STREAM, head);
  let lost = drawLostRows(head, spot, size);
  memberships[head].lost = lost.count;
  for (var d = 0u; d < WIDTH; d++) {
    memberships[head].lostSquares[d] = lost.squares[d] * optics.widths[d] * optics.widths[d];
  }
  var terms = SurveyTerms();
  var squares = lost.squares;
  let scaledLost = lost.squares / spot.spreads;
  terms[2] = vec4f(scaledLost.x + scaledLost.y);
  terms[3] = vec4f(scaledLost.z);
  terms[5] = vec4f(lost.count, lost.later, 0.0, 0.0);
  var logTerm = logLabelTerm(label, head, spot.centre) + logBorder(head, spot, f32(size));
  if (label >= 0) {
    logTerm += events[label].logWeight - events[label].logDiscounted;
  }
  var outliers = 0u;
  var before = NO_FRAME;
  for (var row = memberships[head].first; row != NONE; row = memberships[row].next) {
    let variance = rowVariance(row);
    let own = squaresOfRow(row, spot.centre) / variance;
    let scaled = own / spot.spreads;
    let changes = (optics.triedFloors - optics.varianceFloor) * ((1.0 - localisations[row].variance) / variance);
    terms[1] += vec4f(logOnePlus(changes.x), logOnePlus(changes.y), logOnePlus(changes.z), logOnePlus(changes.w));
    terms[2] += (scaled.x + scaled.y) / (1.0 + changes);
    terms[3] += scaled.z / (1.0 + changes);
    squares += own;
    outliers += memberships[row].flag;
    logTerm += logScatter(row, spot) - 0.5 * ERROR_AXES * log(variance);
    if (HAS_FRAMES) {
      atomicAdd(&surveyed[2u * SURVEY_SUMS + frameEntry(before, localisations[row].order)], 1u);
      before = localisations[row].order;
    }
  }
  let precisions = vec4f(AXES) / spot.spreads;
  terms[0] = vec4f(1.0, f32(outliers) + lost.outliers, max(logTerm, -1e6), f32(2u * size > optics.mostRows));
  terms[4] = select(vec4f(ERROR_AXES, sumOfAxes(precisions), 0.0, 0.0), vec4f(1.0, precisions.x, 0.0, 0.0), spot.spreads.x == spot.spreads[WIDTH - 1u]);
  for (var i = 0u; i < 4u && optics.surveysKinds == 1u; i++) {
    let kinds = logKindsOf(optics.triedShapes[i], f32(size) + lost.count, squares);
    for (var j = 0u; j < 4u; j++) {
      terms[1u + i][j] = logEither(kinds.x + optics.triedLogRound[j], kinds.y + optics.triedLogUneven[j]);
    }
  }
  return terms;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn surveyMolecules(invocation: Invocation) {
  let job = numberOf(invocation);
  if (job < moleculeJobs.headCount) {
    let terms = surveyTermsOf(moleculeJobs.items[job]);
    for (var i = 0u; i < SURVEY_SUMS; i++) {
      let fixed = toFixed(terms[i / 4u][i % 4u]);
      if (any(fixed != vec2u(0u))) {
        atomicAdd(&surveyed[2u * i + 1u], highPart(fixed, atomicAdd(&surveyed[2u * i], fixed.x)));
      }
    }
  }
  workgroupBarrier();
  for (var i = invocation.member; i < SURVEY_SUMS; i += WORKGROUP_SIZE) {
    let fixed = vec2u(atomicLoad(&surveyed[2u * i]), atomicLoad(&surveyed[2u * i + 1u]));
    if (any(fixed != vec2u(0u))) {
      let at = sweep.firstEmitted + 2u * i;
      atomicAdd(&totals[at + 1u], highPart(fixed, atomicAdd(&totals[at], fixed.x)));
    }
  }
  for (var i = 2u * SURVEY_SUMS + invocation.member; i < 2u * SURVEY_SUMS + FRAME_ENTRIES; i += WORKGROUP_SIZE) {
    let count = atomicLoad(&surveyed[i]);
    if (count > 0u) {
      atomicAdd(&totals[sweep.firstEmitted + i], count);
    }
  }
}

// Completes the host's draw of the parameters, which may have had every τ integrated out.
@compute @workgroup_size(WORKGROUP_SIZE)
fn redrawSpreads(invocation: Invocation) {
  let job = numberOf(invocation);
  if (job >= moleculeJobs.headCount) {
    return;
  }
  let head = moleculeJobs.items[job];
  let centre = loadPlace(memberships[head].centre);
  var squares = vec4f(0.0);
  for (var d = 0u; d < WIDTH; d++) {
    squares[d] = memberships[head].lostSquares[d] / (optics.widths[d] * optics.widths[d]);
  }
  for (var row = memberships[head].first; row != NONE; row = memberships[row].next) {
    squares += squaresOfRow(row, centre) / rowVariance(row);
  }
  startStream(SPREAD_STREAM, head);
  storeSpot(head, Spot(centre, drawSpreadsGiven(f32(memberships[head].size) + memberships[head].lost, squares)));
}
