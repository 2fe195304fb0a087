words <- c("Z\u00fcrich", "\u6771\u4eac", "a \"b\", c\nd", "=1+1", "007", "NA", NA)

test_that("dates, missing values, categories and text survive", {
  points <- some_points()
  start <- as.POSIXct("2021-03-01 12:00:00.25", tz = "Asia/Tokyo")
  notes <- rep_len(words, nrow(points))
  frame <- data.frame(
    size = replace(points$x, 4, NA),
    when = replace(start + points$y * 10 * 86400, 5, NA),
    day = as.Date("2020-02-29"),
    kind = ordered(notes, c(rev(words), "unused")),
    note = notes,
    cluster = "mine",
    row.names = paste("row", seq_along(notes))
  )
  names(frame)[1] <- "gr\u00f6\u00dfe"
  window <- list(c(0, 0.3), start + c(0, 10 * 86400))
  fit <- short_fit(frame, coords = names(frame)[1], time = "when", window = window, missing = "drop")

  names(frame)[6] <- "cluster_input"
  expect_identical(fit$points[1:6], frame)
  expect_identical(which(is.na(fit$points$cluster)), 4:5)
  expect_identical(attr(fit$events$when, "tzone"), "Asia/Tokyo")
  members <- frame$when[which(fit$points$cluster == 1)]
  expect_lt(abs(as.numeric(fit$events$when[1] - mean(members), units = "hours")), 2)

  stored <- neyman_load(fit$folder)$points
  expect_identical(stored$note, notes[-(4:5)])
  expect_identical(stored$cluster, fit$points$cluster[-(4:5)])
  expect_identical(format(stored$day[1]), "2020-02-29")
  expect_lt(max(abs(as.numeric(stored$when) - as.numeric(frame$when[-(4:5)]))), 1e-5)
})

test_that("rows whose text says missing are told from the others", {
  points <- some_points()
  points$group <- replace(rep_len(c("=a", " b"), nrow(points)), c(3, 10), c("NA", ""))
  labelled <- short_fit(points, replicate = "group", missing = "drop")$points
  expect_identical(which(is.na(labelled$cluster)), c(3L, 10L))
  expect_identical(labelled$group_input, points$group)
})

test_that("neurons come back as their factor, and a table can be a setting", {
  need_command()
  spikes <- neyman_simulate(model = "sequences", neurons = 5, duration = 30, types = 1)
  cells <- factor(spikes$neuron, labels = c("1", "b", "\u00e9", "x y", "8"))
  templates <- data.frame(type = 1, neuron = levels(cells), weight = 0.2, offset = 1:5 / 3, width = 0.1)
  frame <- data.frame(cell = cells, t = spikes$time)
  fit <- short_fit(frame, neuron = "cell", time = "t", templates = templates, shuffles = 0)
  found <- neyman_table(fit, "templates")
  expect_identical(levels(found$neuron), levels(cells))
  expect_equal(found$offset[order(found$neuron)], templates$offset)
  expect_error(neyman_table(fit, "template"), "It has: .*templates", class = "neyman_input_error")
  withr::local_pdf(NULL)
  plot(fit)
  expect_equal(par("usr")[3:4], extendrange(c(1, 5), f = 0.04))
})
