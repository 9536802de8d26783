"""The datasets that have values for each link, and what those are for a link that a trace of lit links leaves out."""

import math

_GAINS = ("cir", "dc_gain", "late_gain", "component_gain", "bounce_gain", "component_cir", "ray_gain")
_DELAYS = ("mean_delay", "rms_delay_spread", "power_delay_spread", "max_bit_rate", "ray_delay")
_GEOMETRY = ("distance", "departure_azimuth", "departure_elevation", "arrival_azimuth", "arrival_elevation")

#: These are NaN for a detector without a receiver.
WITH_RECEIVER = {"received_power": 0.0, "snr_db": -math.inf, "ber": 0.5}
OF_LINKS = (*_GAINS, "path_loss_db", "gain_error", *_DELAYS, *_GEOMETRY, *WITH_RECEIVER)


def dark_value(name: str, has_receiver: bool) -> float:
    """As Rust's `Quantity::of_dark_link`."""
    if name in WITH_RECEIVER:
        return WITH_RECEIVER[name] if has_receiver else math.nan
    return 0.0 if name in _GAINS else math.inf if name == "path_loss_db" else math.nan
