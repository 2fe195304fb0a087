import gc
import html
import pickle

import arviz_base
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import neyman

pytestmark = pytest.mark.filterwarnings("ignore::neyman.NeymanWarning")
SAME = {"window": [[0, 0.3], [0, 1]], "seed": 5}


@pytest.fixture(scope="module")
def fit(expected, short):
    return neyman.fit(expected[["x", "y"]], **SAME, **{**short, "report": True})


def test_a_frame_gives_the_command_lines_fit(fit, expected, by_command):
    assert expected.cluster.nunique() > 2
    pd.testing.assert_frame_equal(fit.points, expected[fit.points.columns], check_dtype=False, check_exact=True)
    assert (fit.folder / "trace.csv").read_text() == (by_command / "fit" / "trace.csv").read_text()
    assert fit.events["size"].tolist() == expected.cluster[expected.cluster > 0].value_counts().tolist()


def test_a_path_gives_it_too_and_a_folder_loads(by_command, expected, short, monkeypatch):
    monkeypatch.chdir(by_command)
    for each in (neyman.fit("points.csv", **SAME, **short), neyman.load("fit")):
        pd.testing.assert_frame_equal(each.points, expected, check_dtype=False, check_exact=True)
        assert each._repr_html_() is None


def test_the_estimator_labels_an_array_in_a_pipeline(points, expected, short, capsys):
    estimator = clone(neyman.NeymanScott(window=np.array(SAME["window"]), **short)).set_params(seed=np.int64(5))
    labels = make_pipeline(FunctionTransformer(), estimator).fit_predict(points.to_numpy())
    assert labels.tolist() == (expected.cluster - 1).tolist()
    assert estimator.probabilities_.tolist() == expected.probability.tolist()
    assert capsys.readouterr().err == ""


def test_arviz_takes_the_draws(fit):
    draws = arviz_base.convert_to_dataset(fit.draws)
    assert dict(draws.sizes) == {"chain": 2, "draw": 8}
    assert draws.eventRate[1].values.tolist() == fit.trace.eventRate[fit.trace.chain == 2].tolist()
    assert float(draws.eventRate.mean()) == pytest.approx(fit.posterior.loc["eventRate", "mean"])


def test_it_shows_the_report_in_a_notebook_and_the_verdicts_elsewhere(fit):
    assert html.unescape(fit._repr_html_().split('srcdoc="')[1].split('"')[0]) == fit.report
    assert fit.report.lower().startswith("<!doctype html>")
    assert f"count: {fit.summary['verdicts']['count']['status']}." in repr(fit)


def test_it_predicts_at_rows_and_on_a_grid(fit):
    at = pd.DataFrame({"x": [fit.events.x[0], 9], "y": [fit.events.y[0], 9]}, index=["centre", "outside"])
    with pytest.warns(neyman.NeymanWarning, match="outside the window"):
        intensity = fit.predict(at).intensity
    grid = fit.predict(cells=[3, 4])
    assert len(grid) == 12
    assert intensity["centre"] > grid.intensity.max()
    assert np.isnan(intensity["outside"])


def test_its_temporary_folder_lasts_until_the_last_fit_goes(points, short):
    first = neyman.fit(points, **short)
    longer, copy, folder = first.resume(samples=12), pickle.loads(pickle.dumps(first)), first.folder
    del first
    gc.collect()
    assert longer.draws["clusters"].shape == (2, 12)
    assert folder.exists()
    del longer
    gc.collect()
    assert not folder.exists()
    assert len(copy.points) == len(points)


def test_settings_come_from_the_schema_and_reach_the_fit(points, short):
    assert "effective sample size" in neyman.settings().description["ess"]
    turn = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    circle = {"type": "Polygon", "coordinates": [np.column_stack([2 * np.cos(turn), 2 * np.sin(turn)])]}
    points["my_plot"] = np.where(points.y < 0.5, "plot_a", "plot_b")
    windows = {"plot_a": [(0, 0.3), (0, 0.5)], "plot_b": circle}
    given = {"replicate": "my_plot", "replicate_windows": windows, "weight_shape": {"shape": 2, "rate": 0.5}}
    config = neyman.fit(points, **given, geographic=False, edges="ignore", memory="4G", force=False, **short).config
    assert config["replicateWindows"]["plot_a"] == [[0, 0.3], [0, 0.5]]
    assert len(config["replicateWindows"]["plot_b"]["coordinates"][0]) == 200
    assert config["weightShape"] == {"shape": 2, "rate": 0.5}


@pytest.mark.filterwarnings("ignore::neyman.NeymanWarning")
def test_maps_may_be_paths_frames_and_arrays(points, short, tmp_path):
    (tmp_path / "elev.asc").write_text("ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ndx 0.15\ndy 1\n7 9\n")
    soil = pd.DataFrame({"y": [0.25, 0.75], "soil": ["clay", "sand"]})
    effort = {"window": [[0, 0.6], [0, 1]], "values": np.array([[1, 0.5], [np.nan, 1]])}
    fit = neyman.fit(points, covariates=[tmp_path / "elev.asc", soil], exposure=effort, **short)
    assert {"effect_elev", "effect_soil_sand"} <= set(fit.posterior.index)
    assert fit.config["exposure"]["values"] == [[1, 0.5], [None, 1]]
