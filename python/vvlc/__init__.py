"""Vehicular visible-light channels: simulate a drive, load its trace as an xarray Dataset, and analyse it."""

from importlib import import_module
from typing import TYPE_CHECKING

from ._errors import Error, InputError, PartialTraceWarning, RunError, VvlcWarning
from ._native import __version__

if TYPE_CHECKING:
    from ._correlation import spatial_correlation, stationary_interval, temporal_correlation
    from ._frame import frame
    from ._frequency import bandwidth, frequency_response
    from ._images import images
    from ._links import link, lit_links
    from ._load import load
    from ._mimo import capacity, singular_values
    from ._ofdm import dco_ofdm_rate
    from ._path_loss import fit_path_loss
    from ._sensitivity import sensitivity
    from ._simulate import simulate
    from ._simulation import Simulation
    from ._snapshot import Link, Snapshot
    from ._sweep import unstack_sweep
    from ._waveform import transmit
else:
    # Imported on first use, so that the `vvlc` command does not wait for xarray.
    _MODULES = {
        "Link": "._snapshot",
        "Simulation": "._simulation",
        "Snapshot": "._snapshot",
        "bandwidth": "._frequency",
        "capacity": "._mimo",
        "dco_ofdm_rate": "._ofdm",
        "fit_path_loss": "._path_loss",
        "frame": "._frame",
        "frequency_response": "._frequency",
        "images": "._images",
        "link": "._links",
        "lit_links": "._links",
        "load": "._load",
        "sensitivity": "._sensitivity",
        "simulate": "._simulate",
        "singular_values": "._mimo",
        "spatial_correlation": "._correlation",
        "stationary_interval": "._correlation",
        "temporal_correlation": "._correlation",
        "transmit": "._waveform",
        "unstack_sweep": "._sweep",
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_MODULES[name], __name__), name)

    def __dir__() -> list[str]:
        return list(__all__)


__all__ = [
    "Error",
    "InputError",
    "Link",
    "PartialTraceWarning",
    "RunError",
    "Simulation",
    "Snapshot",
    "VvlcWarning",
    "__version__",
    "bandwidth",
    "capacity",
    "dco_ofdm_rate",
    "fit_path_loss",
    "frame",
    "frequency_response",
    "images",
    "link",
    "lit_links",
    "load",
    "sensitivity",
    "simulate",
    "singular_values",
    "spatial_correlation",
    "stationary_interval",
    "temporal_correlation",
    "transmit",
    "unstack_sweep",
]
