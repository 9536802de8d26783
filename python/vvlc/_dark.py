"""The datasets that have values for each link, and what those are for a link that a trace of lit links leaves out."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from . import _native


class Declared(NamedTuple):
    """What the simulator declares of a dataset of links."""

    first_axis: str = "rx"
    dark_value: float = math.nan
    #: Whether the value is NaN instead for a detector without a receiver.
    needs_receiver: bool = False


OF_LINKS = {name: Declared(axis, value, needs) for name, axis, value, needs in _native.link_datasets()}


def darkness(name: str, attrs: Mapping[Any, Any]) -> tuple[float, bool]:
    """The dark value of a trace's dataset, and whether that needs a receiver. Older traces do not say so."""
    known = OF_LINKS.get(name, Declared())
    return attrs.get("dark_value", known.dark_value), bool(attrs.get("needs_receiver", known.needs_receiver))
