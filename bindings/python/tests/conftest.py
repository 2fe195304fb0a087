import os
import subprocess

import pandas as pd
import pytest

SHORT = {"chains": 2, "warmup": 10, "samples": 8, "threads": 1}


@pytest.fixture(scope="session")
def short():
    return {**SHORT, "report": False}


@pytest.fixture(scope="session")
def by_command(tmp_path_factory):
    """A folder with points.csv, and the command line's own fit of it in fit/."""
    folder = tmp_path_factory.mktemp("command")
    lengths = [word for name, value in SHORT.items() for word in (f"--{name}", str(value))]
    for words in (
        ["simulate", "--window", "0:0.3,0:1", "--out", "points.csv"],
        ["fit", "points.csv", "--window", "0:0.3,0:1", "--seed", "5", "--out", "fit", "--no-report", *lengths],
    ):
        subprocess.run(["node", os.environ["NEYMAN"], *words], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="session")
def expected(by_command):
    return pd.read_csv(by_command / "fit" / "points.csv", float_precision="round_trip")


@pytest.fixture
def points(expected):
    return expected[["x", "y"]].copy()
