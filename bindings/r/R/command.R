# Finds the neyman command and runs it, turning what it says into R's conditions.

get_node <- "Get Node 20.19 or later from https://nodejs.org, or with \"conda install -c conda-forge nodejs\"."
get_command <- paste(
  "Run \"npm ci\" and \"npm link\" in a clone of neyman-scott,",
  "or set the variable NEYMAN to the path of its dist/cli.js."
)
bad_input_status <- 2
milliseconds_to_save <- 30000

answers <- new.env()

# `answer` is evaluated only the first time that the session asks `question`.
remembered <- function(question, answer) {
  if (is.null(answers[[question]])) answers[[question]] <- answer
  answers[[question]]
}

fail <- function(..., class = NULL) {
  stop(errorCondition(paste0(...), class = c(class, "neyman_error")))
}

refuse <- function(...) {
  fail(..., class = "neyman_input_error")
}

find_script <- function() {
  named <- Sys.getenv("NEYMAN")
  if (nzchar(named)) {
    if (!utils::file_test("-f", named)) fail("The variable NEYMAN is ", named, ", which is no file. ", get_command)
    return(normalizePath(named))
  }
  found <- Sys.which("neyman")[[1]]
  if (!nzchar(found)) return("")
  # On Windows npm installs a batch file, which would garble the quotes in our arguments.
  behind <- file.path(dirname(found), "node_modules", "neyman-scott", "dist", "cli.js")
  normalizePath(if (file.exists(behind)) behind else found)
}

# The words that start the command.
find_command <- function() {
  script <- find_script()
  if (nzchar(script) && !endsWith(script, ".js")) return(script)
  node <- Sys.which("node")[[1]]
  if (!nzchar(node)) fail("Node was not found on the PATH. ", get_node, if (!nzchar(script)) paste("", get_command))
  version <- remembered(node, trimws(processx::run(node, "--version")$stdout))
  if (numeric_version(gsub("^v|-.*", "", version)) < "20.19") {
    fail(node, " is Node ", version, ", which is too old. ", get_node)
  }
  if (!nzchar(script)) fail("The neyman command was not found. ", get_command)
  c(node, script)
}

# Lets the command save its chains, unless it is slow to or the user interrupts again.
stop_process <- function(process) {
  on.exit(process$kill())
  if (process$is_alive()) {
    process$signal(tools::SIGTERM)
    process$wait(milliseconds_to_save)
  }
}

is_error_line <- function(lines) {
  cumsum(grepl("^(neyman|error): ", lines)) > 0
}

# All of standard error. Notes and progress are shown as they come.
listen <- function(process) {
  heard <- character()
  while (process$is_incomplete_error()) {
    process$poll_io(200)
    for (line in process$read_error_lines()) {
      heard <- c(heard, line)
      if (!startsWith(line, "Warning: ") && !any(is_error_line(heard))) message(line)
    }
  }
  process$wait()
  heard
}

# Runs the command to its end and returns its standard output. The file `source` is its standard input.
run_neyman <- function(words, source = NULL) {
  command <- find_command()
  output <- tempfile()
  on.exit(unlink(output))
  process <- processx::process$new(
    command[1], c(command[-1], words),
    stdin = source, stdout = output, stderr = "|", encoding = "UTF-8"
  )
  on.exit(stop_process(process), add = TRUE, after = FALSE)
  heard <- listen(process)
  for (line in heard[startsWith(heard, "Warning: ")]) {
    warning(warningCondition(sub("^Warning: ", "", line), class = "neyman_warning"))
  }
  status <- process$get_exit_status()
  if (status != 0) {
    text <- paste(heard[is_error_line(heard) & !startsWith(heard, "Add --help")], collapse = "\n")
    if (!nzchar(text)) text <- paste0("neyman ended with status ", status, ". ", utils::tail(heard, 1))
    (if (status == bad_input_status) refuse else fail)(sub("^(neyman|error): ", "", text))
  }
  readLines(output, encoding = "UTF-8")
}
