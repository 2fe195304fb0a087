short <- list(chains = 2, warmup = 10, samples = 8, threads = 1)
strip <- list(c(0, 0.3), c(0, 1))

need_command <- function() {
  testthat::skip_if(!nzchar(Sys.getenv("NEYMAN")), "NEYMAN does not name the command")
}

short_fit <- function(data, ...) {
  arguments <- c(list(data, ..., report = FALSE, quiet = TRUE), short)
  suppressWarnings(do.call(neyman::neyman_fit, arguments), classes = "neyman_warning")
}

# A folder with points.csv, and the command line's own fit of it in fit/.
by_command <- function() {
  need_command()
  folder <- file.path(tempdir(), "by-command")
  if (dir.create(folder, showWarnings = FALSE)) {
    run <- function(...) processx::run("node", c(Sys.getenv("NEYMAN"), ..., "--window", "0:0.3,0:1"), wd = folder)
    run("simulate", "--out", "points.csv")
    run("fit", "points.csv", "--seed", "5", "--out", "fit", "--no-report", paste0("--", names(short), "=", short))
  }
  folder
}

# Read as JSON, since R's own reading of decimals can be off in the last bit.
some_points <- function() {
  text <- read.csv(file.path(by_command(), "points.csv"), colClasses = "character")[c("x", "y")]
  as.data.frame(lapply(text, function(cells) jsonlite::fromJSON(paste0("[", toString(cells), "]"))))
}
