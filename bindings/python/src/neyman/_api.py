"""The functions that start from data or from a folder."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from ._command import run
from ._result import Fit, Scratch
from ._settings import flags
from ._tables import as_frame, paths_in, read_table, write_frame


def _absolute(folder: str | os.PathLike[str]) -> Path:
    return Path(folder).expanduser().absolute()


def fit(data: Any, *, out: str | os.PathLike[str] | None = None, **settings: Any) -> Fit:
    """Finds the clusters in a table of points, spikes or documents.

    Args:
        data: A DataFrame, a dict of columns, an array with a row for each point, a path, or the paths of replicates.
        out: A folder in which to keep the results. An interrupted fit can be resumed from there.
        settings: The flags of `neyman fit` in snake case, such as `max_sweeps=2000` or `quiet=True`.
            `neyman.settings()` lists those of the model and the sampler.

    Raises:
        InputError: The data or a setting was refused.
        NeymanError: The command is missing, or it failed.
    """
    scratch = Scratch()
    folder = scratch.path / "fit" if out is None else _absolute(out)
    words = ["--out", str(folder), *flags(settings, scratch.path)]
    if paths := paths_in(data):
        run(["fit", *paths, *words])
        return Fit(folder, None, scratch)
    frame = as_frame(data)
    # The command saves what it reads from standard input with its checkpoint, so the folder is enough to resume.
    with Scratch() as passing:
        run(["fit", "-", *words], write_frame(frame, passing / "data.json"))
    return Fit(folder, frame, scratch)


def load(folder: str | os.PathLike[str]) -> Fit:
    """Reads a results folder, whether Python, R or the command line wrote it."""
    return Fit(_absolute(folder))


def resume(folder: str | os.PathLike[str], **options: Any) -> Fit:
    """Finishes an interrupted fit, or extends a finished one. The options are those of `neyman resume`."""
    with Scratch() as scratch:
        run(["resume", str(_absolute(folder)), *flags(options, scratch)])
    return load(folder)


def simulate(**settings: Any) -> pd.DataFrame:
    """Draws a data set, with its true `cluster` column. The settings are those of `neyman simulate`."""
    with Scratch() as scratch:
        out = scratch / "simulated.csv"
        run(["simulate", *flags({"quiet": True, **settings, "out": out}, scratch)])
        return read_table(out)
