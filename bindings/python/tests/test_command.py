import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import neyman


def test_progress_is_shown_and_warnings_are_pythons(points, short, capsys):
    with pytest.warns(neyman.NeymanWarning, match="^Only 16 draws") as caught:
        neyman.fit(points, **short)
    assert {each.filename for each in caught} == {__file__}
    shown = capsys.readouterr().err
    assert "100%" in shown
    assert "Only 16 draws" not in shown


def test_bad_input_is_a_value_error_that_names_the_cause(points):
    with pytest.raises(ValueError, match=r"Did you mean --max-sweeps\?\)$"):
        neyman.fit(points, max_sweep=5)
    with pytest.raises(neyman.InputError, match="event_rate cannot be passed"):
        neyman.fit(points, event_rate=np.nan)
    with pytest.raises(neyman.InputError, match='two columns called "x"'):
        neyman.fit(points[["x", "x"]])
    with pytest.raises(neyman.InputError, match="must be a DataFrame"):
        neyman.fit(np.zeros((2, 2, 2)))
    points.loc[6, "y"] = np.nan
    with pytest.raises(neyman.InputError, match='row 7: column "y" has a missing value'):
        neyman.fit(points)


def test_it_says_how_to_get_what_is_missing(tmp_path, monkeypatch):
    node, script = shutil.which("node"), os.environ["NEYMAN"]
    for name in ("empty", "old", "new"):
        (tmp_path / name).mkdir()
    (tmp_path / "old" / "node").write_text("#!/bin/sh\necho v18.19.0\n")
    (tmp_path / "old" / "node").chmod(0o755)
    (tmp_path / "new" / "node").symlink_to(node)
    monkeypatch.delenv("NEYMAN")
    for name, words in [("empty", "not found.*nodejs.org"), ("old", "too old.*nodejs.org"), ("new", "npm link")]:
        monkeypatch.setenv("PATH", str(tmp_path / name))
        with pytest.raises(neyman.NeymanError, match=words):
            neyman.settings()
    Path(script).chmod(0o755)
    (tmp_path / "new" / "neyman").symlink_to(script)
    assert "seed" in neyman.settings().index


@pytest.mark.filterwarnings("ignore::neyman.NeymanWarning")
def test_an_interrupt_saves_the_chains_and_leaves_nothing_running(points, tmp_path):
    points.to_pickle(tmp_path / "points.pickle")
    program = """if True:
        import signal, neyman, pandas
        signal.signal(signal.SIGINT, signal.default_int_handler)
        frame = pandas.read_pickle("points.pickle")
        neyman.fit(frame, out="fit", chains=1, warmup=5, samples=10**6, checkpoint_seconds=1000, report=False)"""
    words = [sys.executable, "-c", program]
    with subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True) as python:
        next(line for line in python.stderr if "% sampling" in line)
        python.send_signal(signal.SIGINT)
        assert python.communicate(timeout=60)[1].endswith("KeyboardInterrupt\n")
    with pytest.raises(ProcessLookupError):
        os.killpg(python.pid, 0)
    with pytest.raises(neyman.InputError, match=r"already has \d+ draws"):
        neyman.resume(tmp_path / "fit", samples=1)
