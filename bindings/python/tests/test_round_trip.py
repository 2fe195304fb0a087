import numpy as np
import pandas as pd
import pytest

import neyman

pytestmark = pytest.mark.filterwarnings("ignore::neyman.NeymanWarning")
WORDS = ["Zürich", "東京", 'a "b", c\nd', "=1+1", "007", "NA", None]


@pytest.mark.parametrize("zone", ["Asia/Tokyo", None])
def test_dates_missing_values_categories_and_text_survive(points, short, zone):
    start = pd.Timestamp("2021-03-01 12:00:00.250", tz=zone)
    words = np.resize(np.array(WORDS, dtype=object), len(points))
    frame = pd.DataFrame(
        {
            "größe": points.x,
            "when": start + pd.to_timedelta(points.y * 10, unit="D"),
            "kind": pd.Categorical(words, categories=[*WORDS[-2::-1], "unused"], ordered=True),
            "note": words,
            "count": pd.array([None, *range(1, len(points))], dtype="Int64"),
            "cluster": "mine",
        }
    ).set_axis([f"row {i % 7}" for i in range(len(points))])
    frame.iloc[3, 0] = np.nan
    frame.iloc[4, 1] = pd.NaT
    before = frame.copy()
    window = [[0, 0.3], [start, start + pd.Timedelta(days=10)]]
    fit = neyman.fit(frame, coords=["größe"], time="when", window=window, missing="drop", **short)

    pd.testing.assert_frame_equal(frame, before)
    pd.testing.assert_frame_equal(fit.points.iloc[:, :6], frame.rename(columns={"cluster": "cluster_input"}))
    assert np.flatnonzero(fit.points.cluster.isna()).tolist() == [3, 4]
    members = fit.points.when[fit.points.cluster.fillna(0).to_numpy() == 1]
    assert fit.events.when.dt.tz == frame.when.dt.tz
    assert abs(fit.events.when[0] - members.mean()) < pd.Timedelta(hours=2)

    stored = neyman.load(fit.folder).points
    complete = fit.points[fit.points.cluster.notna().to_numpy()]
    assert stored.note.fillna("none").tolist() == complete.note.fillna("none").tolist()
    assert stored.cluster.tolist() == complete.cluster.tolist()
    assert abs(stored.when[0] - pd.to_datetime(frame.when, utc=True).iloc[0]) < pd.Timedelta(milliseconds=1)


def test_rows_whose_text_says_missing_are_told_from_the_others(points, short):
    points["group"] = np.resize(np.array(["=a", " b"], dtype=object), len(points))
    points.loc[[2, 9], "group"] = ["NA", ""]
    labelled = neyman.fit(points, replicate="group", missing="drop", **short).points
    assert np.flatnonzero(labelled.cluster.isna()).tolist() == [2, 9]
    assert labelled.group_input.tolist() == points.group.tolist()


def test_neurons_come_back_as_their_categories(short):
    spikes = neyman.simulate(model="sequences", neurons=5, duration=30, types=1)
    names = pd.CategoricalDtype(["1", "007", "é", "-x", "7"])
    cells = pd.Categorical.from_codes(pd.factorize(spikes.neuron)[0], dtype=names)
    fit = neyman.fit({"cell": cells, "t": spikes.time}, neuron="cell", time="t", types=1, shuffles=0, **short)
    neurons = fit.table("templates").neuron
    assert neurons.dtype == names
    assert set(neurons) == set(names.categories)
    with pytest.raises(neyman.InputError, match=r"It has: .*templates"):
        fit.table("template")
