# Fits, and what is read from their folders.

read_fit <- function(folder, frame = NULL) {
  inside <- function(name) file.path(folder, name)
  if (!file.exists(inside("summary.json"))) refuse(folder, " holds no finished fit.")
  read_json <- function(name) jsonlite::read_json(inside(name), simplifyVector = TRUE, simplifyDataFrame = FALSE)
  fit <- structure(class = "neyman_fit", list(
    points = if (is.null(frame)) read_table(inside("points.csv")) else with_results(frame, inside("points.csv")),
    summary = read_json("summary.json"),
    config = read_json("config.json"),
    report = if (file.exists(inside("report.html"))) inside("report.html"),
    folder = folder,
    data = frame
  ))
  fit$events <- neyman_table(fit, "events")
  trace <- read_table(inside("trace.csv"))
  scalars <- trace[setdiff(names(trace), c("chain", "draw"))]
  fit$draws <- posterior::as_draws_df(cbind(scalars, .chain = trace$chain, .iteration = trace$draw))
  fit
}

neyman_fit <- function(data, ..., out = NULL) {
  settings <- list(...)
  if (inherits(data, "ppp")) {
    if (!requireNamespace("spatstat.geom", quietly = TRUE)) fail("A ppp needs the package spatstat.geom.")
    # Ranges must cover every axis, whereas a polygon leaves any further ones free.
    has_more_axes <- any(c("time", "coords") %in% names(settings))
    window <- if (has_more_axes) spatstat.geom::as.polygonal(data$window) else data$window
    own <- list(coords = c("x", "y"), window = window)
    settings <- c(settings, own[setdiff(names(own), names(settings))])
  }
  folder <- if (is.null(out)) tempfile("neyman-") else absolute(out)
  words <- c("--out", folder, flags(settings))
  if (is_path(data)) {
    run_neyman(c("fit", absolute(data), words))
    return(read_fit(folder))
  }
  frame <- as_frame(data)
  source <- write_frame(frame)
  on.exit(unlink(source))
  # The command saves what it reads from standard input with its checkpoint, so the folder is enough to resume.
  run_neyman(c("fit", "-", words), source)
  read_fit(folder, frame)
}

neyman_load <- function(folder) {
  read_fit(absolute(folder))
}

neyman_resume <- function(fit, ...) {
  if (is.character(fit)) fit <- list(folder = absolute(fit))
  run_neyman(c("resume", fit$folder, flags(list(...))))
  read_fit(fit$folder, fit$data)
}

neyman_table <- function(fit, name) {
  path <- file.path(fit$folder, paste0(name, ".csv"))
  if (!file.exists(path)) {
    there <- tools::file_path_sans_ext(list.files(fit$folder, "\\.csv$"))
    refuse(fit$folder, " has no table \"", name, "\". It has: ", if (length(there)) toString(there) else "none", ".")
  }
  table <- read_table(path)
  if (is.null(fit$data)) table else like_input(table, fit$data, fit$config)
}

# Runs a command that writes one table, quietly unless the options say otherwise.
run_for_table <- function(words, options, read) {
  out <- tempfile(fileext = ".csv")
  on.exit(unlink(out))
  if (!"quiet" %in% names(options)) options$quiet <- TRUE
  run_neyman(c(words, flags(options), "--out", out))
  read(out)
}

neyman_simulate <- function(...) {
  run_for_table("simulate", list(...), read_table)
}

predict.neyman_fit <- function(object, newdata = NULL, ...) {
  words <- c("predict", object$folder)
  if (is.null(newdata) || is_path(newdata)) return(run_for_table(words, list(at = newdata, ...), read_table))
  frame <- as_frame(newdata)
  at <- write_frame(frame)
  on.exit(unlink(at))
  run_for_table(words, list(at = at, ...), function(path) with_results(frame, path))
}

as_draws.neyman_fit <- function(x, ...) {
  x$draws
}
