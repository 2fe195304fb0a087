"""Finds clusters in point events and says how sure it is. The `neyman` command does the work."""

from ._api import fit, load, resume, simulate
from ._command import InputError, NeymanError, NeymanWarning
from ._estimator import NeymanScott
from ._result import Fit
from ._settings import settings

__all__ = [
    "Fit",
    "InputError",
    "NeymanError",
    "NeymanScott",
    "NeymanWarning",
    "fit",
    "load",
    "resume",
    "settings",
    "simulate",
]
