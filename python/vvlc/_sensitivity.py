"""How far each assumption of a scenario moves its results."""

import operator
import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from . import _scenario
from ._errors import InputError, warn_caller

_COLUMNS = ["change", "target", "figure", "shift_db", "mean_db", "time", "before_db", "after_db"]


def sensitivity(
    scenario: str | os.PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    *,
    times: int = 11,
    run: int = 0,
) -> pd.DataFrame:
    """The table of `vvlc sensitivity --all`: what each `change` does to the `figure` of each `target`, the most first.

    A target is a connection, or without those one of the strongest links. `shift_db` is its largest move, which is at
    `time`, from `before_db` to `after_db`. `mean_db` is its mean move. An SNR or SINR under -10 dB counts as -10 dB,
    and likewise a gain 30 dB under its greatest. Both moves are NaN if it is never above that.

    Args:
        scenario: A YAML file, the name of a scene, or a dict with a file's keys.
        overrides: Values by key, as for `simulate`.
        times: At how many times of the drive to compare.
        run: Which run to take, from 0, if the scenario has a sweep or `runs`.
    """
    if not (0 < operator.index(times) < 2**32 and 0 <= operator.index(run) < 2**32):
        raise InputError(f"times must be 1 or more and run 0 or more, but they are {times} and {run}")
    study = _scenario.read(scenario, _scenario.settings(overrides), None)
    warn_caller(study.warnings)
    return pd.DataFrame([[*texts, *numbers] for texts, numbers in study.sensitivity(run, times)], columns=_COLUMNS)
