"""Tables on their way to the command and back."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from ._command import InputError, NeymanError

#: Whole numbers, which a row that was not fitted lacks.
LABEL_COLUMNS = ("cluster", "group", "source")
NUMBER = r"[+-]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][+-]?\d+)?|[+-]?Inf"
DATE = r"\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d+)?)?Z)?"
#: The apostrophe by which the command keeps a spreadsheet from running text as a formula.
GUARD = r"^'(?=\s*[=+\-@]|[\t\r])"


def paths_in(data: Any) -> list[str]:
    """The files that `data` names, if it is a path or a list of them."""
    items = data if isinstance(data, (list, tuple)) else [data]
    if not all(isinstance(item, (str, os.PathLike)) for item in items):
        return []
    return [str(Path(item).expanduser().absolute()) for item in items]


def as_frame(data: Any) -> pd.DataFrame:
    """The columns of a plain array are x, y and z, or x1, x2 and so on if there are more."""
    if hasattr(data, "to_pandas"):
        data = data.to_pandas()
    if isinstance(data, (pd.DataFrame, pd.Series, Mapping)) or getattr(getattr(data, "dtype", None), "names", None):
        frame = pd.DataFrame(data).copy()
    else:
        array = np.asarray(data)
        if array.ndim not in (1, 2) or array.dtype == object:
            raise InputError("The data must be a DataFrame, a dict of columns, a path, or an array with a row a point.")
        frame = pd.DataFrame(array, copy=True)
        width = frame.shape[1]
        frame.columns = pd.Index(list("xyz"[:width]) if width <= 3 else [f"x{i + 1}" for i in range(width)])
    names = pd.Index([str(name) for name in frame.columns])
    if names.has_duplicates:
        raise InputError(f'The data have two columns called "{names[names.duplicated()][0]}".')
    return frame


def _cells(column: "pd.Series[Any]") -> list[Any]:
    cells: list[Any]
    if isinstance(column.dtype, pd.CategoricalDtype):
        categories = [*_cells(column.cat.categories.to_series()), None]
        return [categories[code] for code in column.cat.codes]
    if column.dtype.kind == "M":
        times = pd.to_datetime(column, utc=True).dt.tz_localize(None).to_numpy()
        cells = np.datetime_as_string(times, timezone="UTC").tolist()
    elif column.dtype.kind == "m":
        cells = column.dt.total_seconds().tolist()
    elif column.dtype.kind in "biuf":
        cells = column.to_numpy(getattr(column.dtype, "numpy_dtype", None), na_value=0).tolist()
    else:
        cells = [json.dumps(cell, default=str) if isinstance(cell, dict) else str(cell) for cell in column]
    for row in np.flatnonzero(column.isna()):
        cells[row] = None
    return cells


def write_frame(frame: pd.DataFrame, path: Path) -> Path:
    """JSON leaves the reader no layout to guess, and its messages then count rows as the frame has them, from 1."""
    columns = {str(name): _cells(column) for name, column in frame.items()}
    path.write_text(json.dumps(columns, separators=(",", ":")), encoding="utf-8")
    return path


def _typed(text: "pd.Series[Any]") -> "pd.Series[Any]":
    """Numbers and dates where every cell is one. A label such as 007 or NA stays text."""
    cells = pd.Series(text.dropna().unique(), dtype=object)
    if cells.empty:
        return text.astype(float)
    if cells.str.fullmatch(r"-?(0|[1-9]\d{0,17})").all():
        return text.astype("Int64") if text.hasnans else text.astype("int64")
    if cells.str.fullmatch(NUMBER).all() and not cells.str.fullmatch(r"-?\d+").all():
        return text.astype(float)
    if cells.str.fullmatch(DATE).all():
        times = np.array(text.fillna("NaT").str.removesuffix("Z").tolist(), dtype="datetime64[us]")
        return pd.Series(times, index=text.index).dt.tz_localize("UTC")
    return text.str.replace(GUARD, "", regex=True)


def read_table(path: Path) -> pd.DataFrame:
    text = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""], skip_blank_lines=False)
    return pd.DataFrame({name: _typed(column) for name, column in text.items()})


def _bare(text: str) -> str:
    """Text without what the command may add to it or trim from it."""
    return re.sub(r"[\s']", "", text)


def _rows_kept(frame: pd.DataFrame, path: Path, places: Mapping[str, int]) -> npt.NDArray[np.intp]:
    """The file lacks rows that were dropped for a missing value. Each has a cell that no row of the file has."""
    text = pd.read_csv(path, dtype=str, na_filter=False, skip_blank_lines=False)
    is_kept = np.ones(len(frame), dtype=bool)
    for name, place in places.items():
        seen = {_bare(cell) for cell in text.iloc[:, place].unique()}
        cells = ("" if cell is None else cell for cell in _cells(frame[name]))
        is_kept &= [not isinstance(cell, str) or _bare(cell) in seen for cell in cells]
    if is_kept.sum() != len(text):
        raise NeymanError(f"The {len(text)} rows of {path} cannot be matched with the {len(frame)} of the data.")
    return np.flatnonzero(is_kept)


def with_results(frame: pd.DataFrame, path: Path) -> pd.DataFrame:
    """The user's own frame, with its index and types, and the columns that the file has after the frame's."""
    header = [_bare(name) for name in pd.read_csv(path, nrows=0).columns]
    own = {name: _bare(str(name)) for name in frame.columns}
    renamed = {name: f"{bare}_input" for name, bare in own.items() if f"{bare}_input" in {*header} - {*own.values()}}
    places = {name: header.index(bare) for name, bare in (own | renamed).items() if bare in header}
    added = range(max(places.values(), default=-1) + 1, len(header))
    results = pd.read_csv(path, usecols=added, float_precision="round_trip", skip_blank_lines=False)
    if len(results) != len(frame):
        results = results.set_axis(_rows_kept(frame, path, places)).reindex(range(len(frame)))
    joined = frame.rename(columns={name: f"{name}_input" for name in frame.columns if name in results.columns})
    for name, column in results.items():
        if name in LABEL_COLUMNS:
            column = column.astype("Int64") if column.hasnans else column.astype("int64")
        elif column.dtype.kind == "i":
            column = column.astype(float)
        joined[name] = column.array
    return joined


def like_input(table: pd.DataFrame, frame: pd.DataFrame, config: Mapping[str, Any]) -> pd.DataFrame:
    """Gives dates the zone of the frame's, and labels such as `neuron` the type of the column that they came from."""
    columns = {str(name): column for name, column in frame.items()}
    used = [config.get("time"), *config.get("coords", [])]
    dates = [columns[name] for name in used if name in columns and columns[name].dtype.kind == "M"]
    for name, column in table.items():
        origin = config.get(str(name))
        if column.dtype.kind == "M":
            table[name] = column.dt.tz_convert(dates[0].dt.tz) if dates else column
        elif isinstance(origin, str) and origin in columns and columns[origin].dtype.kind == "O":
            labels = {str(label): label for label in columns[origin].dropna().unique()}
            if all(str(cell) in labels for cell in column):
                table[name] = pd.Series([labels[str(cell)] for cell in column], dtype=columns[origin].dtype)
    return table
