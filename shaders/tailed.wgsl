// Student's likelihood on AXES axes, in WIDTH stored coordinates: one more on the globe. The host defines those two,
// TRIANGLE = AXES (AXES + 1) / 2, and HAS_ERRORS.

struct Point {
  position: array<Coordinate, WIDTH>,
  variances: array<f32, AXES>,
}

struct Event {
  logWeight: f32,
  // With errors it leaves out the determinant.
  logPeak: f32,
  // 0 for a Gaussian.
  inverseDof: f32,
  centre: array<Coordinate, WIDTH>,
  // On the globe: the unit vectors east and north.
  frame: array<f32, 6>,
  // The rows of the lower triangle: of the scale matrix with errors, and otherwise of its whitening.
  shape: array<f32, TRIANGLE>,
}

@group(1) @binding(0) var<storage, read> points: array<Point>;
@group(1) @binding(1) var<storage, read> events: array<Event>;

fn logLikelihood(event: Event, point: Point) -> f32 {
  var offset = array<f32, AXES>();
  var ground = vec3f();
  for (var d = 0u; d < WIDTH; d++) {
    let gap = difference(point.position[d], event.centre[d]);
    if (WIDTH > AXES && d < 3u) {
      ground[d] = gap;
    } else {
      offset[d - (WIDTH - AXES)] = gap;
    }
  }
  if (WIDTH > AXES) {
    let east = dot(ground, vec3f(event.frame[0], event.frame[1], event.frame[2]));
    let north = dot(ground, vec3f(event.frame[3], event.frame[4], event.frame[5]));
    let level = length(vec2f(east, north));
    let bearing = select(vec2f(1, 0), vec2f(east, north) / max(level, 1e-30), level > 1e-18);
    for (var d = 0u; d < min(2u, AXES); d++) {
      offset[d] = bearing[d] * length(ground);
    }
  }

  var shape = event.shape;
  var logPeak = event.logPeak;
  var square = 0.0;
  for (var row = 0u; row < AXES; row++) {
    let at = row * (row + 1u) / 2u;
    var whitened = 0.0;
    if (HAS_ERRORS) {
      // This row of the Cholesky factor of the scale with the errors, and of the forward substitution.
      let variance = shape[at + row] + point.variances[row];
      var pivot = variance;
      whitened = offset[row];
      for (var column = 0u; column < row; column++) {
        let other = column * (column + 1u) / 2u;
        for (var k = 0u; k < column; k++) {
          shape[at + column] -= shape[at + k] * shape[other + k];
        }
        shape[at + column] /= shape[other + column];
        pivot -= shape[at + column] * shape[at + column];
        whitened -= shape[at + column] * offset[column];
      }
      shape[at + row] = sqrt(max(pivot, 1e-7 * variance));
      whitened /= shape[at + row];
      offset[row] = whitened;
      logPeak -= log(shape[at + row]);
    } else {
      for (var column = 0u; column <= row; column++) {
        whitened += shape[at + column] * offset[column];
      }
    }
    square += whitened * whitened;
  }
  // log(1 + x) / x, by its series where the logarithm is too coarse.
  let x = square * event.inverseDof;
  let slowing = select(log(1 + x) / max(x, 0.1), 1 - x * (0.5 - x * (1.0 / 3 - x * (0.25 - x * (0.2 - x / 6)))), x < 0.1);
  return max(logPeak - 0.5 * (1 + f32(AXES) * event.inverseDof) * square * slowing, LOG_ZERO);
}
