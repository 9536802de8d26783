"""The picture that a camera takes of the lamps."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError
from ._images import images

Array = NDArray[np.float64]

#: An image is drawn up to so many standard deviations of the blur beyond its edge.
_REACH = 6
#: An exposure is cut into parts in which an image moves by at most so many pixels, and into no more than so many.
_SHARP, _MOST_PARTS = 0.25, 64
#: Pixels. A point, or no blur at all, would divide by 0.
_TINY = 1e-3

_erfc = np.vectorize(math.erfc, otypes=[float])


class _Signal(NamedTuple):
    wave: Array
    sample_rate: float
    #: The seconds that the waveform has run for when the frame begins.
    lead: float
    #: The lamp's, in Hz.
    bandwidth: float


class _Sensor(NamedTuple):
    exposure: float
    row_time: float
    blur: float
    read_noise: float
    full_well: float


def frame(
    trace: xr.Dataset,
    camera: str,
    time: float | None = None,
    waveforms: Mapping[str, ArrayLike] | None = None,
    sample_rate: float | None = None,
    *,
    start: float | None = None,
    window: Sequence[Sequence[int]] | None = None,
    seed: int = 0,
    noise: bool = True,
) -> xr.DataArray:
    """The electrons in each pixel of one frame, over `v` and `u`. It shows the lamps, and nothing of the street.

    Each row is exposed `row_time` after the one above, so a modulated lamp has stripes. Between snapshots an image
    moves and changes linearly, and after the last one it stands still. Each is an upright, even rectangle, with the
    lens's blur. Daylight is that of each lamp's direction around that lamp, and the mean of those elsewhere.

    Args:
        trace: One run, from `load` or `simulate`.
        camera: Such as "car/front".
        time: When the exposure of the top row begins, in seconds. By default the trace's first time.
        waveforms: By emitter's name, its power over its mean power: 0 and 2 for on-off keying. False and True stand for
            those two. Each sample holds for its period, and the waveform repeats. The lamp's bandwidth filters it.
            Other lamps shine steadily.
        sample_rate: Of the waveforms, in Hz.
        start: The time of their first sample. By default `time`.
        window: The part that is wanted, as ((first u, last u + 1), (first v, last v + 1)). By default all.
        seed: Of the shot and read noise. Each `time` gets other noise from one seed.
        noise: False gives the mean instead. Either is cut to the full well.
    """
    if trace.sizes.get("run", 1) > 1 or "draw" in trace.dims:
        raise InputError("a frame is of one run, so select one, as with trace.sel(run=0)")
    trace = trace.squeeze("run") if "run" in trace.dims else trace
    times = trace["time"].values.ravel()
    time = float(times[0] if time is None else time)
    if not times[0] - 1e-9 <= time <= times[-1] + 1e-9:
        raise InputError(
            f"the time {time:g} s is outside the trace, which lasts from {times[0]:g} s to {times[-1]:g} s"
        )
    powers = _powers(waveforms or {}, sample_rate, trace["tx"].values.ravel().tolist())

    def seen_within(end: float) -> xr.Dataset:
        first, last = np.searchsorted(times, [time + 1e-9, end])
        seen = images(trace.isel(time=slice(max(first - 1, 0), last + 1)) if "time" in trace.dims else trace, camera)
        return seen.expand_dims([dim for dim in ("time", "tx") if dim not in seen.dims]).load()

    settings = seen_within(time).isel(time=0)
    sensor = _Sensor(*(settings[f"camera_{name}"].values.item(0) for name in _Sensor._fields))
    pixels = [int(settings["camera_pixels"].sel(uv=axis).values.item(0)) for axis in "uv"]
    u, v = _axes(window, pixels)
    seen = seen_within(time + pixels[1] * sensor.row_time + sensor.exposure)

    bandwidths = trace.get("emitter_bandwidth", xr.full_like(trace["tx"], math.inf, float))
    bandwidths = bandwidths if "tx" in bandwidths.dims else bandwidths.expand_dims("tx")
    lamps = [seen.sel(tx=name) for name in seen["tx"].values[seen["pixel_electrons"].max("time").values > 0]]
    levels = [float(lamp["pixel_background"].mean()) for lamp in lamps]
    daylight, light = np.full((v.size, u.size), np.mean(levels or 0)), np.zeros((v.size, u.size))
    for lamp, level in zip(lamps, levels, strict=True):
        wave = powers.get(lamp["tx"].item(), np.ones(1))
        bandwidth = float(bandwidths.sel(tx=lamp["tx"].item()).min())
        box, electrons = _image(
            lamp,
            sensor,
            (u, v),
            time,
            _Signal(wave, sample_rate or 1.0, 0.0 if start is None else time - start, bandwidth),
        )
        daylight[box], light[box] = level, light[box] + electrons
    picture = daylight + light
    if noise:
        random = np.random.default_rng([seed, round(abs(time) * 1e9)])
        # So far above the full well, the count no longer matters, and NumPy refuses a huge mean.
        picture = np.minimum(random.poisson(np.minimum(picture, 2 * sensor.full_well + 100)), sensor.full_well)
        picture = picture + random.normal(0, sensor.read_noise, picture.shape)
    attrs = {"units": "1", "description": "Electrons in each pixel"}
    coords: dict[str, Any] = {"v": v, "u": u, "time": ("v", time + v * sensor.row_time, {"units": "s"})}
    return xr.DataArray(np.minimum(picture, sensor.full_well), coords, ["v", "u"], "electrons", attrs)


def _powers(waveforms: Mapping[str, ArrayLike], sample_rate: float | None, emitters: list[str]) -> dict[str, Array]:
    if waveforms and not (sample_rate is not None and 0 < sample_rate < math.inf):
        raise InputError(f"waveforms need a sample_rate above 0 Hz, not {sample_rate}")
    powers = {}
    for name, samples in waveforms.items():
        if name not in emitters:
            raise InputError(f"there is no emitter {name!r}; the trace has {', '.join(map(repr, emitters[:10]))}")
        wave = np.asarray(samples)
        powers[name] = wave * (2.0 if wave.dtype == bool else 1.0)
        if wave.ndim != 1 or wave.size == 0 or not (np.isfinite(wave) & (wave >= 0)).all():
            raise InputError(f"the waveform of {name!r} must be one row of finite samples, none of them negative")
    return powers


def _axes(window: Sequence[Sequence[int]] | None, pixels: list[int]) -> list[NDArray[np.intp]]:
    """The numbers of the columns and of the rows. A window may reach beyond the sensor."""
    if window is None:
        return [np.arange(count) for count in pixels]
    if np.shape(window) == (2, 2):
        axes = [
            np.arange(max(int(first), 0), min(int(end), count))
            for (first, end), count in zip(window, pixels, strict=True)
        ]
        if all(axis.size for axis in axes):
            return axes
    raise InputError(f"window must be ((u0, u1), (v0, v1)), with a part of the {pixels[0]} by {pixels[1]} pixels")


def _image(
    lamp: xr.Dataset, sensor: _Sensor, axes: Sequence[NDArray[np.intp]], time: float, signal: _Signal
) -> tuple[tuple[slice, ...], Array]:
    """The rows and columns that a lamp lights, and its mean electrons there."""
    times, is_seen = lamp["time"].values - time, lamp["pixel_electrons"].values > 0
    centres, sizes = (
        lamp[name].transpose("uv", "time").values[:, is_seen].astype(float) for name in ("image_centre", "image_size")
    )
    # A tilted image fills only a part of its box. A narrower rectangle has its rows and its brightness.
    total, brightest = (lamp[name].values[is_seen] for name in ("image_electrons", "pixel_electrons"))
    sizes[0] *= np.minimum(total / brightest / sizes.clip(_TINY).prod(axis=0), 1)
    reach = sizes / 2 + _REACH * sensor.blur + 1
    edges = zip(axes, (centres - reach).min(axis=1), (centres + reach).max(axis=1), strict=True)
    columns, rows = (slice(*np.searchsorted(axis, [low - 1, high])) for axis, low, high in edges)
    u, v = axes[0][columns], axes[1][rows, None]

    speed = (abs(np.diff(centres)) / np.diff(times[is_seen])).max(initial=0)
    parts = min(int(speed * sensor.exposure / _SHARP) + 1, _MOST_PARTS)
    electrons = np.zeros((v.size, u.size))
    for part in range(parts):
        opens, closes = (v * sensor.row_time + (part + end) * sensor.exposure / parts for end in (0, 1))
        middle = (opens + closes) / 2
        values = (*centres, *sizes, total)
        x, y, width, height, whole = (np.interp(middle, times[is_seen], each) for each in values)
        # A lamp comes into sight, or leaves it, half way between two snapshots.
        share = (np.interp(middle, times, is_seen) >= 0.5) * _mean_power(signal, opens, closes) / parts
        electrons += whole * share * _profile(v - y, height, sensor.blur) * _profile(u - x, width, sensor.blur)
    return (rows, columns), electrons


def _mean_power(signal: _Signal, opens: Array, closes: Array) -> Array:
    wave, sample_rate, lead, bandwidth = signal
    energy = np.concatenate([[0], wave.cumsum()])
    # The lamp is a first-order filter with this time constant in samples. `starts` is its light as each sample begins.
    lag = max(sample_rate / (math.tau * bandwidth), 1e-12)
    kept, delay = math.exp(-1 / lag), np.exp(-1j * math.tau * np.fft.fftfreq(wave.size))
    starts = np.fft.ifft(np.fft.fft(wave) * (1 - kept) * delay / (1 - kept * delay)).real

    def up_to(seconds: Array) -> Array:
        repeats, rest = np.divmod((lead + seconds) * sample_rate, wave.size)
        at = np.minimum(rest.astype(int), wave.size - 1)
        light = wave[at] + (starts[at] - wave[at]) * np.exp((at - rest) / lag)
        # What the lamp has sent is what it was given, less what the filter still holds.
        return np.asarray(repeats * energy[-1] + np.interp(rest, np.arange(energy.size), energy) - lag * light)

    return np.asarray(((up_to(closes) - up_to(opens)) / ((closes - opens) * sample_rate)).clip(0))


def _profile(offsets: Array, sizes: Array, blur: float) -> Array:
    """The share of a blurred bar that falls on each pixel, whose near edge lies at `offsets` from the bar's centre."""
    sigma, sizes = max(blur, _TINY), np.maximum(sizes, _TINY)

    def twice_integrated(x: Array) -> Array:
        """A Gaussian, integrated twice. Far from its peak that is a ramp."""
        values, is_near = x.clip(0), abs(x) < 8 * sigma
        z = x[is_near] / sigma
        values[is_near] = sigma * (z * _erfc(-z / math.sqrt(2)) / 2 + np.exp(-z * z / 2) / math.sqrt(math.tau))
        return np.asarray(values)

    corners = [
        side * edge * twice_integrated(offsets + (edge > 0) + side * sizes / 2) for side in (-1, 1) for edge in (-1, 1)
    ]
    return np.asarray((sum(corners) / sizes).clip(0))
