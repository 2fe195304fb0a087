# Tables on their way to the command and back.

label_columns <- c("cluster", "group", "source")
number_pattern <- "^([+-]?((0|[1-9]\\d*)(\\.\\d*)?|\\.\\d+)([eE][+-]?\\d+)?|[+-]?Inf)$"
date_pattern <- "^\\d{4}-\\d\\d-\\d\\d(T\\d\\d:\\d\\d:\\d\\d(\\.\\d+)?Z)?$"
# The apostrophe by which the command keeps a spreadsheet from running text as a formula.
guard_pattern <- "^'(?=\\s*[=+@-]|[\t\r])"

is_path <- function(data) {
  is.character(data) && !is.matrix(data)
}

absolute <- function(paths) {
  ifelse(grepl("^([/\\\\~]|[A-Za-z]:)", paths), path.expand(paths), file.path(getwd(), paths))
}

# The columns of a matrix without names are x, y and z, or x1, x2 and so on if there are more.
as_frame <- function(data) {
  if (is.numeric(data) && is.null(colnames(data))) {
    data <- as.matrix(data)
    colnames(data) <- if (ncol(data) <= 3) c("x", "y", "z")[seq_len(ncol(data))] else paste0("x", seq_len(ncol(data)))
  }
  frame <- as.data.frame(data, optional = !inherits(data, "ppp"))
  if (anyDuplicated(names(frame))) {
    refuse("The data have two columns called \"", names(frame)[anyDuplicated(names(frame))], "\".")
  }
  nested <- names(Filter(function(column) NCOL(column) > 1, frame))
  if (length(nested) > 0) refuse("The column \"", nested[1], "\" holds several columns. Give each by itself.")
  frame
}

# JSON leaves the reader no layout to guess, and its messages then count rows as the frame has them.
write_frame <- function(frame) {
  write_text(json_object(names(frame), vapply(frame, json_array, "")), ".json")
}

write_csv <- function(frame) {
  fields <- function(values) {
    cells <- plain_cells(values)
    text <- if (is.double(cells)) sprintf("%.17g", cells) else paste0("\"", gsub("\"", "\"\"", cells), "\"")
    replace(text, is.na(cells), "")
  }
  rows <- do.call(paste, c(unname(lapply(frame, fields)), sep = ","))
  write_text(c(paste(fields(names(frame)), collapse = ","), rows), ".csv")
}

read_cells <- function(path, classes = "character", ...) {
  utils::read.csv(
    path,
    colClasses = classes, na.strings = "", check.names = FALSE, blank.lines.skip = FALSE, encoding = "UTF-8", ...
  )
}

# Numbers and dates where every cell is one. A label such as 007 or NA stays text, and so does an id of many digits.
typed <- function(text) {
  cells <- unique(text[!is.na(text)])
  is_all <- function(pattern) all(grepl(pattern, cells, perl = TRUE))
  if (is_all("^-?(0|[1-9]\\d{0,8})$")) return(as.integer(text))
  if (is_all(number_pattern) && !is_all("^\\d{16,}$")) return(as.numeric(text))
  if (!is_all(date_pattern)) return(sub(guard_pattern, "", text, perl = TRUE))
  as.POSIXct(sub("^(.{10})$", "\\1T00:00:00Z", text), format = "%Y-%m-%dT%H:%M:%OSZ", tz = "UTC")
}

read_table <- function(path) {
  table <- read_cells(path)
  table[] <- lapply(table, typed)
  table
}

# Text without what the command may add to it or trim from it.
bare <- function(text) {
  gsub("[[:space:]']", "", replace(text, is.na(text), ""))
}

# The file lacks rows that were dropped for a missing value. Each has a cell that no row of the file has.
rows_kept <- function(frame, path, places) {
  text <- read_cells(path)
  is_kept <- rep(TRUE, nrow(frame))
  for (column in which(!is.na(places))) {
    cells <- plain_cells(frame[[column]])
    seen <- bare(unique(text[[places[column]]]))
    is_kept <- is_kept & (if (is.character(cells)) bare(cells) %in% seen else !is.na(cells) | "" %in% seen)
  }
  if (sum(is_kept) != nrow(text)) {
    fail("The ", nrow(text), " rows of ", path, " cannot be matched with the ", nrow(frame), " of the data.")
  }
  which(is_kept)
}

# The user's own frame, with its row names and types, and the columns that the file has after the frame's.
with_results <- function(frame, path) {
  header <- bare(names(read_cells(path, nrows = 1)))
  own <- bare(enc2utf8(names(frame)))
  renamed <- paste0(own, "_input")
  places <- match(ifelse(renamed %in% setdiff(header, own), renamed, own), header)
  results <- read_cells(path, ifelse(seq_along(header) > max(0, places, na.rm = TRUE), NA, "NULL"))
  if (nrow(results) != nrow(frame)) {
    results <- results[match(seq_len(nrow(frame)), rows_kept(frame, path, places)), , drop = FALSE]
  }
  clashes <- names(frame) %in% names(results)
  names(frame)[clashes] <- paste0(names(frame)[clashes], "_input")
  for (name in names(results)) {
    column <- results[[name]]
    frame[[name]] <- if (is.character(column) || name %in% label_columns) column else as.numeric(column)
  }
  frame
}

like_labels <- function(column, origin) {
  if (!is.factor(origin) && !is.character(origin)) return(column)
  rows <- match(as.character(column), as.character(origin))
  if (anyNA(rows)) column else origin[rows]
}

# Gives dates the zone of the frame's, and labels such as `neuron` the type of the column that they came from.
like_input <- function(table, frame, config) {
  used <- frame[intersect(unlist(config[c("time", "coords")]), names(frame))]
  dates <- Find(function(column) inherits(column, "POSIXt"), used)
  for (name in names(table)) {
    if (inherits(table[[name]], "POSIXct")) {
      if (!is.null(dates)) attr(table[[name]], "tzone") <- attr(dates, "tzone")[1]
    } else if (is.character(config[[name]])) {
      table[[name]] <- like_labels(table[[name]], frame[[config[[name]][1]]])
    }
  }
  table
}
