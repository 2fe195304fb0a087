# Maps for `exposure` and `covariates` travel as files, which the command reads as it does the user's own.

# A spatstat image has a row for each y.
image_json <- function(image, name) {
  cells <- plain_cells(image$v)
  columns <- vapply(split(cells, rep(seq_len(image$dim[2]), each = image$dim[1])), json_array, "")
  ranges <- json_list(c(json_array(image$xrange), json_array(image$yrange)))
  json_object(c("name", "window", "values"), c(json_scalar(name), ranges, json_list(columns)))
}

is_map_object <- function(value) {
  is.data.frame(value) || inherits(value, "im")
}

holds_maps <- function(value) {
  inherits(value, "im") || (is.list(value) && any(vapply(value, is_map_object, TRUE)))
}

# An image takes its name in the list, or else the setting's.
map_files <- function(maps, setting) {
  if (inherits(maps, "im")) maps <- list(maps)
  labels <- if (length(maps) > 1) paste0(setting, seq_along(maps)) else setting
  labels[nzchar(names(maps))] <- names(maps)[nzchar(names(maps))]
  paths <- Map(function(map, label) {
    if (inherits(map, "im")) return(write_text(image_json(map, label), ".json"))
    if (is.data.frame(map)) return(write_csv(map))
    if (is_path(map)) map else write_text(setting_json(map, list()), ".json")
  }, unclass(maps), labels)
  unlist(paths, use.names = FALSE)
}
