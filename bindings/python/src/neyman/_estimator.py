"""A clusterer that follows scikit-learn's conventions without needing it."""

from typing import Any

import numpy as np
import numpy.typing as npt

from ._api import fit


class NeymanScott:
    """Takes the settings of `neyman.fit`, and is quiet and makes no report unless they say otherwise.

    Attributes:
        labels_: Each row's `cluster` less one. As in DBSCAN, -1 is a row in no cluster: background, or not fitted.
        probabilities_: The probability of each row's label, or NaN if it was not fitted.
        result_: The whole `Fit`.
    """

    def __init__(self, **settings: Any) -> None:
        self._settings = settings

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return dict(self._settings)

    def set_params(self, **settings: Any) -> "NeymanScott":
        self._settings.update(settings)
        return self

    def fit(self, X: Any, y: object = None) -> "NeymanScott":
        self.result_ = fit(X, **{"quiet": True, "report": False, **self._settings})
        points = self.result_.points
        self.labels_: npt.NDArray[np.int64] = points["cluster"].fillna(0).to_numpy(np.int64) - 1
        self.probabilities_: npt.NDArray[np.float64] = points["probability"].to_numpy(float, na_value=np.nan)
        return self

    def fit_predict(self, X: Any, y: object = None) -> npt.NDArray[np.int64]:
        return self.fit(X).labels_

    def __repr__(self) -> str:
        return f"NeymanScott({', '.join(f'{name}={value!r}' for name, value in self._settings.items())})"
