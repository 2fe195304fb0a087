"""A finished fit, read from its results folder."""

import html
import json
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from ._command import InputError, run
from ._settings import flags
from ._tables import as_frame, like_input, paths_in, read_table, with_results, write_frame


class Scratch:
    """A temporary folder that lasts as long as this object. A pickled copy does not keep it alive."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="neyman-"))
        self._remove = weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def __getstate__(self) -> dict[str, Path]:
        return {"path": self.path}

    def __enter__(self) -> Path:
        return self.path

    def __exit__(self, *_: object) -> None:
        self._remove()


class Fit:
    """The results of a fit.

    Attributes:
        points: The input's rows, with `cluster` (0 is the background) and its `probability`.
        events: One row for each cluster, largest first.
        trace: One row for each kept draw.
        summary: The content of summary.json: the posterior, verdicts, checks and warnings.
        config: Every setting that was used.
        report: The report as HTML, if one was made.
        folder: Where the files are. Without `out` it is removed when the fit is no longer in use.
    """

    def __init__(self, folder: Path, frame: pd.DataFrame | None = None, scratch: Scratch | None = None) -> None:
        if not (folder / "summary.json").is_file():
            raise InputError(f"{folder} holds no finished fit.")
        self.folder = folder
        self._frame = frame
        self._scratch = scratch
        self.summary: dict[str, Any] = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        self.config: dict[str, Any] = json.loads((folder / "config.json").read_text(encoding="utf-8"))
        points, report = folder / "points.csv", folder / "report.html"
        self.points = read_table(points) if frame is None else with_results(frame, points)
        self.events = self.table("events")
        self.trace = read_table(folder / "trace.csv")
        self.report = report.read_text(encoding="utf-8") if report.is_file() else None

    def table(self, name: str) -> pd.DataFrame:
        """Any other table of the results, such as "templates" or "replicates"."""
        path = self.folder / f"{name}.csv"
        if not path.is_file():
            there = ", ".join(sorted(each.stem for each in self.folder.glob("*.csv")))
            raise InputError(f'{self.folder} has no table "{name}". It has: {there or "none"}.')
        table = read_table(path)
        return table if self._frame is None else like_input(table, self._frame, self.config)

    @property
    def posterior(self) -> pd.DataFrame:
        """Each scalar's mean, interval and diagnostics."""
        return pd.DataFrame.from_dict(self.summary["posterior"], orient="index", dtype=float)

    @property
    def draws(self) -> dict[str, npt.NDArray[np.float64]]:
        """Each scalar as an array of chains by draws, as ArviZ takes them. Chains are cut to the shortest."""
        chains = [chain for _, chain in self.trace.groupby("chain")]
        length = min(len(chain) for chain in chains)
        return {
            name: np.stack([chain[name].to_numpy(float, na_value=np.nan)[:length] for chain in chains])
            for name in self.trace.columns.drop(["chain", "draw"])
        }

    def resume(self, **options: Any) -> "Fit":
        """Runs on in the same folder and returns the longer fit. The options are those of `neyman resume`."""
        with Scratch() as scratch:
            run(["resume", str(self.folder), *flags(options, scratch)])
        return Fit(self.folder, self._frame, self._scratch)

    def predict(self, at: Any = None, **options: Any) -> pd.DataFrame:
        """The intensity at the rows of `at`, or on a grid. The options are those of `neyman predict`."""
        with Scratch() as scratch:
            frame = None if at is None or paths_in(at) else as_frame(at)
            places = at if frame is None else write_frame(frame, scratch / "at.json")
            out = scratch / "predicted.csv"
            run(["predict", str(self.folder), *flags({"quiet": True, **options, "at": places, "out": out}, scratch)])
            return read_table(out) if frame is None else with_results(frame, out)

    def __repr__(self) -> str:
        summary = self.summary
        verdicts = [(name, each) for name, each in summary.get("verdicts", {}).items() if isinstance(each, dict)]
        lines = [
            f"A {summary['model']} fit of {summary['points']:,} points, with {len(self.events):,} clusters.",
            self.posterior.to_string(float_format=lambda value: f"{value:.4g}"),
            *(f"{name}: {each['status']}. {each['text']}" for name, each in verdicts if "status" in each),
            *(f"Warning: {text}" for text in summary["warnings"]),
        ]
        return "\n".join(lines)

    def _repr_html_(self) -> str | None:
        """The report, in a frame that keeps its styles and scripts apart from the notebook's."""
        if self.report is None:
            return None
        return (
            '<iframe title="The report of the fit" sandbox="allow-scripts allow-downloads" '
            f'style="width: 100%; height: 45rem; border: 0" srcdoc="{html.escape(self.report)}"></iframe>'
        )
