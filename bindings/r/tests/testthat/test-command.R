test_that("progress is a message and a warning is R's", {
  arguments <- c(list(some_points(), report = FALSE), short)
  said <- evaluate_promise(do.call(neyman_fit, arguments))
  expect_match(said$messages, "100%", all = FALSE)
  expect_match(said$warnings, "^Only 16 draws", all = FALSE)
  expect_false(any(grepl("Only 16 draws", said$messages)))
})

test_that("bad input is an error that names the cause", {
  points <- some_points()
  expect_error(neyman_fit(points, max_sweep = 5), "Did you mean --max-sweeps\\?\\)$", class = "neyman_input_error")
  expect_error(neyman_fit(points, 5), "needs a name")
  expect_error(neyman_fit(cbind(points, points["x"])), "two columns called \"x\"")
  points$y[7] <- NA
  expect_error(neyman_fit(points), "row 7: column \"y\" has a missing value", class = "neyman_input_error")
})

test_that("it says how to get what is missing", {
  need_command()
  skip_on_os("windows")
  script <- Sys.getenv("NEYMAN")
  home <- withr::local_tempdir()
  for (name in c("empty", "old", "new")) dir.create(file.path(home, name))
  writeLines(c("#!/bin/sh", "echo v18.19.0"), file.path(home, "old", "node"))
  Sys.chmod(c(file.path(home, "old", "node"), script))
  file.symlink(Sys.which("node"), file.path(home, "new", "node"))
  with_only <- function(name) withr::with_envvar(c(NEYMAN = "", PATH = file.path(home, name)), neyman_settings())
  expect_error(with_only("empty"), "not found.*nodejs.org", class = "neyman_error")
  expect_error(with_only("old"), "too old.*nodejs.org")
  expect_error(with_only("new"), "npm link")
  file.symlink(script, file.path(home, "new", "neyman"))
  expect_true("seed" %in% with_only("new")$setting)
})

test_that("an interrupt saves the chains and leaves nothing running", {
  skip_on_os("windows")
  points <- some_points()
  out <- tempfile()
  interrupt_sampling <- function(said) {
    if (grepl("% sampling", conditionMessage(said))) tools::pskill(Sys.getpid(), tools::SIGINT)
    invokeRestart("muffleMessage")
  }
  ending <- tryCatch(
    withCallingHandlers(
      neyman_fit(points, out = out, chains = 1, warmup = 5, samples = 1e6, checkpoint_seconds = 1000),
      message = interrupt_sampling
    ),
    interrupt = function(condition) "interrupted"
  )
  expect_identical(ending, "interrupted")
  expect_length(ps::ps_children(ps::ps_handle()), 0)
  expect_error(neyman_resume(out, samples = 1), "already has \\d+ draws")
})
