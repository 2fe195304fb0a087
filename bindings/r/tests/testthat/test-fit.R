test_that("a data frame, a matrix, a pattern and a path give the command line's fit", {
  skip_if_not_installed("spatstat.geom")
  points <- some_points()
  withr::local_dir(by_command())
  expected <- read.csv("fit/points.csv")
  expect_gt(max(expected$cluster), 1)
  fits <- list(
    short_fit(points, window = strip, seed = 5),
    short_fit(unname(as.matrix(points)), window = do.call(rbind, strip), seed = 5),
    short_fit(spatstat.geom::ppp(points$x, points$y, strip[[1]], strip[[2]]), seed = 5),
    short_fit("points.csv", window = "0:0.3,0:1", seed = 5),
    neyman_load("fit")
  )
  for (fit in fits) {
    expect_identical(fit$points$cluster, expected$cluster)
    expect_identical(readLines(file.path(fit$folder, "trace.csv")), readLines("fit/trace.csv"))
    expect_identical(fit$events$size, tabulate(expected$cluster))
  }
})

test_that("a fit prints, summarises, plots and predicts, and posterior takes its draws", {
  fit <- neyman_load(file.path(by_command(), "fit"))
  expect_output(print(fit), paste0(nrow(fit$events), " clusters.*count: ", fit$summary$verdicts$count$status))
  expect_output(print(summary(fit)), "essBulk.*eventRate")
  expect_identical(dim(posterior::as_draws_array(fit))[1:2], c(8L, 2L))
  theirs <- posterior::summarise_draws(fit, "mean")
  expect_equal(summary(fit)$posterior[theirs$variable, "mean"], as.numeric(theirs$mean))

  withr::local_pdf(NULL)
  plot(fit, main = "A title", asp = NA)
  expect_equal(par("usr")[3:4], extendrange(fit$points$y, f = 0.04))
  expect_error(plot(fit, c("x", "height")), "from: x, y", class = "neyman_input_error")

  at <- data.frame(x = c(fit$events$x[1], 9), y = c(fit$events$y[1], 9), row.names = c("centre", "outside"))
  expect_warning(found <- predict(fit, at), "outside the window", class = "neyman_warning")
  grid <- predict(fit, cells = c(3, 4))
  expect_identical(nrow(grid), 12L)
  expect_gt(found["centre", "intensity"], max(grid$intensity))
  expect_identical(found["outside", "intensity"], NA_real_)
})

test_that("a pattern brings its marks, and a window with a hole and an island in it", {
  skip_if_not_installed("spatstat.geom")
  box <- function(margin) spatstat.geom::owin(c(margin, 0.3 - margin), c(margin, 1 - margin))
  frame <- function(outer, inner) spatstat.geom::setminus.owin(box(outer), box(inner))
  window <- spatstat.geom::union.owin(frame(0, 0.06), frame(0.08, 0.13))
  points <- some_points()
  kinds <- factor(rep_len(c("oak", "ash"), nrow(points)))
  pattern <- spatstat.geom::ppp(points$x, points$y, window = box(0), marks = kinds)[window]
  fit <- short_fit(pattern)
  expect_identical(fit$points$marks, pattern$marks)
  at <- expand.grid(x = seq(0.005, 0.3, by = 0.01), y = c(0.1, 0.5))
  is_inside <- !is.na(suppressWarnings(predict(fit, at))$intensity)
  expect_identical(is_inside, spatstat.geom::inside.owin(at$x, at$y, window))
})

test_that("a mark can be the time of a pattern in a rectangle", {
  skip_if_not_installed("spatstat.geom")
  points <- some_points()
  pattern <- spatstat.geom::ppp(points$x, points$y, strip[[1]], strip[[2]], marks = rev(points$y))
  expect_true(all(c("x", "y", "marks") %in% names(short_fit(pattern, time = "marks")$events)))
})

test_that("settings come from the schema and reach the fit, which can go on", {
  skip_if_not_installed("spatstat.geom")
  points <- some_points()
  expect_match(subset(neyman_settings(), setting == "max_sweeps")$description, "limit on each chain")
  points$my_plot <- ifelse(points$y < 0.5, "plot_a", "plot_b")
  windows <- list(plot_a = list(c(0, 0.3), c(0, 0.5)), plot_b = spatstat.geom::disc(2, npoly = 200))
  fit <- short_fit(
    points,
    replicate = "my_plot", replicate_windows = windows, weight_shape = c(shape = 2, rate = 1 / 3),
    geographic = FALSE, edges = "ignore", memory = "4G", force = FALSE
  )
  expect_equal(fit$config$replicateWindows$plot_a, rbind(c(0, 0.3), c(0, 0.5)))
  expect_identical(fit$config$replicateWindows$plot_b$type, "MultiPolygon")
  expect_identical(fit$config$weightShape$rate, 1 / 3)
  longer <- suppressWarnings(neyman_resume(fit, samples = 12, quiet = TRUE))
  expect_equal(posterior::niterations(longer$draws), 12)
})

test_that("one value is a list only where the schema wants one", {
  need_command()
  masks <- list(list(ranges = list(c(0, 1)), marks = "a", scored = FALSE))
  expect_identical(flags(list(masks = masks))[2], "[{\"ranges\":[[0,1]],\"marks\":[\"a\"],\"scored\":false}]")
})

test_that("maps may be images and data frames", {
  skip_if_not_installed("spatstat.geom")
  image <- function(values) spatstat.geom::im(values, xrange = c(0, 0.3), yrange = c(0, 1))
  elev <- image(matrix(c(1, 2, 4, 8, 16, 32.5), nrow = 2))
  use <- image(structure(factor(c("wood", "wood", "field", "wood")), dim = c(2, 2)))
  soil <- data.frame(y = c(0.25, 0.75), soil = c("clay", "sand"))
  fit <- short_fit(some_points(), covariates = list(elev = elev, use = use, soil), exposure = elev)
  expect_true(all(c("effect_elev", "effect_use_wood", "effect_soil_sand") %in% names(fit$draws)))
  saved <- jsonlite::read_json(file.path(fit$folder, "config.json"))
  expect_equal(saved$exposure[[1]]$values, list(list(1, 2), list(4, 8), list(16, 32.5)))
})
