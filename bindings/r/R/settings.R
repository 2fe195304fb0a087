# Turns named arguments into flags. What a setting is called and holds comes from the command's own schema.

# A longer value travels in a file, as Windows allows a command 32,767 characters in all.
longest_flag <- 4000

snake_case <- function(keys) {
  gsub("([A-Z])", "_\\L\\1", keys, perl = TRUE)
}

# The keys that have a flag. Those of other programs, which only a config file takes, have underscores.
setting_schemas <- function() {
  remembered(paste(c(find_command(), "schema"), collapse = " "), {
    schemas <- jsonlite::parse_json(paste(run_neyman("schema"), collapse = "\n"))$properties
    schemas <- schemas[grepl("^[[:alnum:]]+$", names(schemas))]
    stats::setNames(schemas, snake_case(names(schemas)))
  })
}

neyman_settings <- function() {
  schemas <- setting_schemas()
  descriptions <- vapply(schemas, function(schema) c(schema[["description"]], "")[1], "")
  data.frame(setting = names(schemas), description = unname(descriptions))
}

alternatives <- function(schemas) {
  schemas <- Filter(is.list, schemas)
  c(schemas, do.call(c, lapply(schemas, function(schema) alternatives(schema[["anyOf"]]))))
}

field_of <- function(schemas, field) {
  lapply(unname(alternatives(schemas)), function(schema) schema[[field]])
}

# R has no scalars, so one value is a list only where the schema takes nothing else. A pattern marks a file's name.
takes_only_lists <- function(schemas) {
  types <- unlist(lapply(alternatives(schemas), function(schema) if (is.null(schema[["pattern"]])) schema[["type"]]))
  length(types) > 0 && all(types == "array")
}

# Keys that the schemas name get their spelling, and the user's own stay.
record_json <- function(value, schemas) {
  value <- Filter(Negate(is.null), as.list(value))
  known <- do.call(c, field_of(schemas, "properties"))
  keys <- names(value)
  found <- match(keys, snake_case(names(known)))
  keys[!is.na(found)] <- names(known)[found[!is.na(found)]]
  items <- Map(function(key, item) {
    inner <- if (key %in% names(known)) known[names(known) == key] else field_of(schemas, "additionalProperties")
    setting_json(item, inner)
  }, keys, value)
  json_object(keys, unlist(items))
}

is_record <- function(value, schemas) {
  !is.null(names(value)) && (is.list(value) || "object" %in% unlist(field_of(schemas, "type")))
}

setting_json <- function(value, schemas) {
  if (inherits(value, "owin")) return(setting_json(window_setting(value), schemas))
  if (is.matrix(value)) return(json_list(apply(value, 1, json_array)))
  if (inherits(value, "POSIXlt")) value <- as.POSIXct(value)
  if (is_record(value, schemas)) return(record_json(value, schemas))
  if (is.list(value)) return(json_list(vapply(value, setting_json, "", field_of(schemas, "items"))))
  if (length(value) == 1 && !takes_only_lists(schemas)) json_scalar(value) else json_array(value)
}

flag_text <- function(value, schema) {
  if (is.data.frame(value)) return(write_csv(value))
  if (is.atomic(value) && (is.null(schema) || (length(value) == 1 && is.null(names(value))))) {
    cells <- plain_cells(value)
    return(paste(if (is.double(cells)) sprintf("%.17g", cells) else cells, collapse = ","))
  }
  text <- setting_json(value, list(schema))
  if (nchar(text) > longest_flag) write_text(text, ".json") else text
}

flag_words <- function(name, value, schema) {
  flag <- gsub("_", "-", name)
  if (name == "report") return(if (isFALSE(value)) "--no-report")
  if (isTRUE(value)) return(paste0("--", flag))
  if (isFALSE(value)) return(if (!is.null(schema)) paste0("--no-", flag))
  if (holds_maps(value)) return(c(paste0("--", flag), json_array(map_files(value, name))))
  c(paste0("--", flag), flag_text(value, schema))
}

# A name that the schema lacks, such as `memory`, is left for the command to take or refuse.
flags <- function(options) {
  if (sum(nzchar(names(options))) < length(options)) refuse("Every setting needs a name, as in seed = 1.")
  options <- Filter(Negate(is.null), options)
  schemas <- setting_schemas()
  words <- Map(function(name, value) flag_words(name, value, schemas[[name]]), names(options), options)
  unlist(words, use.names = FALSE)
}
