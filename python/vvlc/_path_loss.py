"""The log-distance model of path loss, fitted to a trace."""

import re
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError, warn_caller


class PathLossFit(NamedTuple):
    """The optical path loss is `intercept_db` + 10 · `exponent` · log₁₀(d / 1 m), plus the shadowing.

    `shadowing_db` is the RMS of what the line leaves. `dark_share` of the snapshots had no light, and are not fitted.
    """

    exponent: float
    intercept_db: float
    shadowing_db: float
    dark_share: float

    def __call__(self, distance: ArrayLike) -> NDArray[np.float64]:
        """The path loss in dB at distances in metres, without the shadowing."""
        return np.asarray(self.intercept_db + 10 * self.exponent * np.log10(distance))


def fit_path_loss(link: xr.Dataset) -> PathLossFit:
    """Fits `path_loss_db` to the logarithm of `distance`, by least squares. A line of sight has the exponent 2.

    Each snapshot counts once, so a long stop weighs heavily. The fit holds only for the distances that it was given.

    Args:
        link: From `link`, or any other part of a trace. All its links, runs and times are pooled.
    """
    names = [name if name in link else f"lit_{name}" for name in ("distance", "path_loss_db")]
    if not all(name in link for name in names):
        raise InputError("fit_path_loss needs a trace or a link that has `distance` and `path_loss_db`")
    distance, loss = (array.values.astype(float).ravel() for array in xr.broadcast(*(link[name] for name in names)))
    is_lit = np.isfinite(loss) & (distance > 0)
    decibels = 10 * np.log10(distance[is_lit])
    # The distances are stored to seven digits. Their rounding must not pass for a drive.
    if decibels.size == 0 or np.ptp(decibels) < 0.01:
        raise InputError("a fit needs light at distances that differ, but this link is dark or keeps its distance")
    exponent, intercept = np.polyfit(decibels, loss[is_lit], 1)
    shadowing = np.std(loss[is_lit] - exponent * decibels)
    dark = np.count_nonzero(loss == np.inf)
    if dark and re.search(r"^channel:(.*\n )*.*floor: ", link.attrs.get("scenario", ""), re.MULTILINE):
        warn_caller(
            [f"the fit leaves out {dark} dark snapshots, which may only be under `channel.floor`; set that to None"]
        )
    return PathLossFit(float(exponent), float(intercept), float(shadowing), float(dark / (dark + decibels.size)))
