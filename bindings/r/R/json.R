# JSON that keeps every digit of a number, where jsonlite keeps 15.

# The cells of a column as numbers, logicals or UTF-8 text.
plain_cells <- function(values) {
  if (inherits(values, "POSIXt")) {
    # The format cuts fractions of a second off, and half of its last digit makes that a rounding.
    return(format(as.POSIXct(values) + 5e-7, "%Y-%m-%dT%H:%M:%OS6Z", tz = "UTC"))
  }
  if (inherits(values, "difftime")) return(as.numeric(values, units = "secs"))
  if (is.logical(values) || (is.numeric(values) && !inherits(values, "integer64"))) return(as.vector(unclass(values)))
  enc2utf8(as.character(values))
}

json_array <- function(values) {
  cells <- plain_cells(values)
  if (!is.double(cells)) return(as.character(jsonlite::toJSON(cells, na = "null")))
  text <- sprintf("%.17g", cells)
  text[is.infinite(cells)] <- paste0("\"", text[is.infinite(cells)], "\"")
  text[is.na(cells)] <- "null"
  json_list(text)
}

json_scalar <- function(value) {
  gsub("^\\[|\\]$", "", json_array(value))
}

# `items` are JSON already.
json_list <- function(items) {
  paste0("[", paste(items, collapse = ","), "]")
}

json_object <- function(keys, items) {
  paste0("{", paste(vapply(keys, json_scalar, ""), items, sep = ":", collapse = ","), "}")
}

write_text <- function(text, extension) {
  path <- tempfile("neyman-", fileext = extension)
  writeLines(enc2utf8(text), path, useBytes = TRUE)
  path
}
