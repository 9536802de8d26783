"""The channel over modulation frequency."""

import warnings
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ._arrays import PIECE, Channel, labelled, ratio, reduce, responses, seconds
from ._errors import InputError, VvlcWarning

_DEFAULT_FREQUENCIES = 257
#: |H(f)/H(0)|² at the edge of the band.
_EDGES = {"electrical": 0.5, "optical": 0.25}
_EDGE_TOLERANCE = 1e-12


def frequency_response(
    channel: Channel, frequencies: ArrayLike | None = None, *, normalize: bool = False
) -> xr.DataArray:
    """H(f) = Σ h(τ) exp(-2πifτ), with `frequency` in place of `delay`.

    Args:
        channel: A trace, or any array with a `delay` dimension.
        frequencies: In Hz, one or many. By default 257, from 0 to half the tap rate, about which |H| is mirrored.
            Higher ones get a `VvlcWarning`.
        normalize: Whether to divide by H(0). A dark link is then NaN, and otherwise 0.
    """
    taps = responses(channel, ["delay"])
    delays = seconds(taps, "delay")
    if frequencies is None:
        frequencies = np.linspace(0, _highest_frequency(delays), _DEFAULT_FREQUENCIES if delays.size > 1 else 1)
    asked = np.asarray(frequencies, np.float64)
    if asked.ndim > 1 or not np.isfinite(asked).all():
        raise InputError("frequencies must be one finite number or a list of them, in Hz")
    hertz, highest = np.atleast_1d(asked), _highest_frequency(delays)
    if delays.size > 1 and (np.abs(hertz) > highest * (1 + 1e-6)).any():
        warnings.warn(
            f"these taps describe the channel only up to {highest / 1e6:.6g} MHz, and above that the response repeats "
            "lower frequencies; simulate with a smaller `channel.delay_step`",
            VvlcWarning,
            stacklevel=2,
        )

    def transform(rows: NDArray[Any]) -> NDArray[Any]:
        lit = rows.any(axis=0)
        spectra = np.empty((len(rows), hertz.size), np.complex128)
        rows, step = rows[:, lit], max(1, PIECE // delays.size)
        for start in range(0, hertz.size, step):
            phases = 2 * np.pi * np.outer(delays[lit], hertz[start : start + step])
            spectra[:, start : start + step] = rows @ np.cos(phases) - 1j * (rows @ np.sin(phases))
        return ratio(spectra, rows.sum(axis=1, keepdims=True)) if normalize else spectra

    response = reduce(taps, ["delay"], transform, {"frequency": hertz.size}, np.complex128)
    response = response.assign_coords(frequency=("frequency", hertz, {"units": "Hz"}))
    description = "Frequency response, relative to that at 0 Hz" if normalize else "Frequency response"
    return labelled(response if asked.ndim else response.isel(frequency=0), "frequency_response", "1", description)


def bandwidth(channel: Channel, kind: Literal["electrical", "optical"] = "electrical") -> xr.DataArray:
    """The lowest frequency at which the response is 3 dB down, in Hz.

    It is inf where the response stays above that up to half the tap rate, as with a strong line of sight, and NaN
    for a dark link.

    Args:
        channel: A trace, or any array with a `delay` dimension.
        kind: "electrical" is where the signal's electrical power has halved, |H(f)|² = |H(0)|²/2. "optical" is where
            the modulated optical power has, |H(f)| = |H(0)|/2.
    """
    if kind not in _EDGES:
        raise InputError(f"kind is 'electrical' or 'optical', not {kind!r}")
    taps = responses(channel, ["delay"])
    delays = seconds(taps, "delay")
    edge = reduce(taps, ["delay"], lambda rows: _first_crossing(rows, delays, _EDGES[kind]), {}, np.float64)
    return labelled(edge, "bandwidth", "Hz", f"3 dB bandwidth, {kind}")


def _highest_frequency(delays: NDArray[np.float64]) -> float:
    return 0.5 / float(np.diff(delays).min(initial=np.inf))


def _first_crossing(rows: NDArray[Any], delays: NDArray[np.float64], level: float) -> NDArray[np.float64]:
    """Where P(f) = |H(f)/H(0)|² first falls to `level`, for each row of taps.

    With weights w = h/Σh, P = ΣΣ w w' cos 2πf(τ - τ'), so |P''| is at most 8π² times the variance of the delays. Each
    step goes as far as that bound allows P to stay above the level. So no dip is skipped, however narrow, and near
    the crossing the steps are Newton's.
    """
    if (rows < 0).any():
        raise InputError("an impulse response of optical power has no negative taps")
    highest = _highest_frequency(delays)
    crossing = np.where(rows.sum(axis=1) > 0, np.inf, np.nan)
    lit = (rows > 0).any(axis=0)
    weights = ratio(rows[:, lit], rows.sum(axis=1, keepdims=True))
    # The other taps together cannot take more from the strongest than they hold.
    active = np.flatnonzero(np.isinf(crossing) & (2 * weights.max(axis=1, initial=0) - 1 <= np.sqrt(level)))
    weights = weights[active]
    radians = 2 * np.pi * (delays[lit] - (weights @ delays[lit])[:, None])
    curvature = 2 * (weights * radians**2).sum(axis=1)
    frequency = np.zeros(active.size)
    while active.size:
        terms = weights * np.exp(-1j * radians * frequency[:, None])
        response = terms.sum(axis=1)
        excess = np.abs(response) ** 2 - level
        slope = 2 * (response.conj() * (terms * radians).sum(axis=1)).imag
        found = excess <= _EDGE_TOLERANCE
        crossing[active[found]] = frequency[found]
        frequency = frequency + (slope + np.sqrt(slope**2 + 2 * curvature * excess.clip(0))) / curvature
        left = ~found & (frequency <= highest)
        active, weights, radians, curvature, frequency = (
            values[left] for values in (active, weights, radians, curvature, frequency)
        )
    return crossing
