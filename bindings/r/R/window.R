# A spatstat window as the setting `window`.

# Negative for a hole, which spatstat draws clockwise.
ring_area <- function(ring) {
  x <- ring$x - ring$x[1]
  y <- ring$y - ring$y[1]
  following <- c(seq_along(x)[-1], 1)
  sum(x * y[following] - x[following] * y) / 2
}

window_setting <- function(window) {
  if (window$type == "rectangle") return(list(window$xrange, window$yrange))
  rings <- spatstat.geom::as.polygonal(window)$bdry
  areas <- vapply(rings, ring_area, 0)
  outlines <- rings[areas > 0][order(areas[areas > 0])]
  holes <- rings[areas < 0]
  # GeoJSON lists each hole after the smallest outline that surrounds it.
  owners <- vapply(holes, function(hole) {
    surrounds <- function(outline) {
      region <- spatstat.geom::owin(poly = outline[c("x", "y")], check = FALSE)
      ring_area(outline) > -ring_area(hole) && mean(spatstat.geom::inside.owin(hole$x, hole$y, region)) > 0.5
    }
    Position(surrounds, outlines)
  }, 0L)
  parts <- lapply(seq_along(outlines), function(part) {
    lapply(unname(c(outlines[part], holes[owners == part])), function(ring) cbind(ring$x, ring$y))
  })
  list(type = "MultiPolygon", coordinates = parts)
}
