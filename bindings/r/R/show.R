# A fit in words and in a picture.

headline <- function(fit) {
  counts <- trimws(format(c(fit$summary$points, nrow(fit$events)), big.mark = ","))
  sprintf("A %s fit of %s points, with %s clusters.", fit$summary$model, counts[1], counts[2])
}

verdict_lines <- function(verdicts) {
  verdicts <- Filter(function(each) is.list(each) && is.character(each[["status"]]), verdicts)
  sprintf("%s: %s", names(verdicts), vapply(verdicts, function(each) paste0(each$status, ". ", each$text), ""))
}

print.neyman_fit <- function(x, ...) {
  lines <- c(headline(x), verdict_lines(x$summary$verdicts), sprintf("Warning: %s", unlist(x$summary$warnings)))
  writeLines(strwrap(lines, exdent = 2))
  invisible(x)
}

summary.neyman_fit <- function(object, ...) {
  rows <- lapply(object$summary$posterior, function(scalar) vapply(scalar, function(value) c(value, NA_real_)[1], 0))
  structure(list(posterior = as.data.frame(do.call(rbind, rows)), fit = object), class = "neyman_summary")
}

print.neyman_summary <- function(x, ...) {
  print(x$fit)
  cat("\n")
  print(noquote(formatC(as.matrix(x$posterior), digits = 4, format = "fg")), right = TRUE)
  invisible(x)
}

# The columns to draw: two coordinates, or time against the neuron, or else one axis against the cluster.
plotted_columns <- function(fit) {
  columns <- unique(c(unlist(fit$config[c("coords", "time", "neuron")]), "cluster"))[1:2]
  renamed <- paste0(columns, "_input")
  ifelse(renamed %in% names(fit$points) & columns != "cluster", renamed, columns)
}

plot.neyman_fit <- function(x, columns = NULL, ...) {
  if (is.null(columns)) columns <- plotted_columns(x)
  if (length(columns) != 2 || !all(columns %in% names(x$points))) {
    refuse("Name two columns to draw, from: ", toString(names(x$points)), ".")
  }
  points <- x$points[order(x$points$cluster, na.last = NA), ]
  places <- lapply(points[columns], function(values) {
    if (is.character(values) || is.factor(values)) as.integer(factor(values)) else values
  })
  hues <- grDevices::hcl((137.5 * points$cluster) %% 360, c = 80, l = 55)
  is_map <- all(columns %in% x$config$coords) && all(vapply(places, is.numeric, TRUE))
  style <- list(
    col = ifelse(points$cluster == 0, "grey70", hues), pch = 16, cex = if (nrow(points) > 2000) 0.5 else 1,
    xlab = columns[1], ylab = columns[2], asp = if (is_map) 1 else NA
  )
  do.call(graphics::plot, c(unname(places), utils::modifyList(style, list(...))))
  invisible(x)
}
