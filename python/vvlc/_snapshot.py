"""The channel and the actors at one instant, as NumPy arrays."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._dark import OF_LINKS

_AXES = ("tx", "rx", "actor", "component", "connection", "camera")


class Snapshot:
    """What a trace holds at one run and time. Later steps and commands leave it as it is.

    Each dataset of the trace is an attribute, without the axes run and time: `dc_gain` has the shape (rx, tx), `cir`
    (rx, tx, delay), `position` (actor, xyz) and `sinr_db` (connection). The lists `tx`, `rx`, `actor`, `component` and
    `connection` hold the names along those axes, and `delay` the seconds of each tap. A map such as `map_ahead` has the
    shape (tx, y, x), and its axes `map_ahead_y` and `map_ahead_x` are in metres.

    With `output: {links: lit}`, the lists such as `lit_dc_gain` have no empty places. `link` works on both layouts.
    """

    def __init__(self, native: _native.Snapshot) -> None:
        self._native = native
        self.time: float = native.time()

    def link(self, tx: str, rx: str) -> "Link":
        """A link by the names of its ends, lit or dark, as in `now.link("leader/brake", "car/front").ber`."""
        return Link(self, *self._native.link(tx, rx))

    def lit_links(self) -> list["Link"]:
        """Those that carry light, by detector and then by emitter."""
        rx, tx = (self.lit_rx, self.lit_tx) if self._has_lists else np.nonzero(self.dc_gain > 0)
        return [Link(self, *ends) for ends in zip(rx.tolist(), tx.tolist(), strict=True)]

    def __getattr__(self, name: str) -> Any:
        # An array is made only when it is first asked for, which keeps a step cheap.
        if name.startswith("_"):
            raise AttributeError(name)
        value: object
        if name in _AXES:
            value = self._native.names(name)
        elif name == "delay":
            value = np.array(self._native.delays())
        elif found := self._native.dataset(name):
            value = np.frombuffer(found[0]).astype(found[1], copy=False).reshape(found[2])
        elif name in self._map_axes() and (axes := self._native.map_axes(name[len("map_") : -len("_x")])):
            value = np.array(axes["xy".index(name[-1])])
        elif name in OF_LINKS and f"lit_{name}" in self._datasets:
            raise AttributeError(
                f"this scenario stores only its lit links, so there is no matrix {name!r}: "
                f"use .link(tx, rx).{name}, .lit_links() or .lit_{name}"
            )
        else:
            raise AttributeError(f"this scenario's snapshots have no {name!r}, but {', '.join(self._names())}")
        setattr(self, name, value)
        return value

    @cached_property
    def _datasets(self) -> list[str]:
        return self._native.datasets()

    @cached_property
    def _has_lists(self) -> bool:
        return "lit_count" in self._datasets

    @cached_property
    def _places(self) -> dict[tuple[int, int], int]:
        """Of the lit links in the lists."""
        return {link: place for place, link in enumerate(zip(self.lit_rx.tolist(), self.lit_tx.tolist(), strict=True))}

    def _of_link(self, name: str, rx: int, tx: int) -> Any:
        first_axis, dark, needs_receiver = OF_LINKS[name]
        if not self._has_lists:
            matrix = getattr(self, name)
            return matrix[rx, tx] if first_axis == "rx" else matrix[:, rx, tx]
        listed: NDArray[Any] = getattr(self, f"lit_{name}")
        place = self._places.get((rx, tx), -1)
        if first_axis == "component":
            values = np.zeros((len(self.component), *listed.shape[1:]), listed.dtype)
            parts = slice(*np.searchsorted(self.lit_part_link, [place, place + 1]))
            values[self.lit_part_component[parts]] = listed[parts]
            return values
        if place >= 0:
            return listed[place]
        is_known = not needs_receiver or np.isfinite(self.receiver_bandwidth[rx])
        return np.full(listed.shape[1:], dark if is_known else np.nan, listed.dtype)[()]

    def _map_axes(self) -> list[str]:
        maps = [
            name for name in self._datasets if name.startswith("map_") and self._native.map_axes(name[len("map_") :])
        ]
        return [f"{name}_{axis}" for name in maps for axis in "xy"]

    def _names(self) -> list[str]:
        return ["time", *self._datasets, *_AXES, "delay", *self._map_axes()]

    def __dir__(self) -> list[str]:
        return ["link", "lit_links", *self._names()]

    def __repr__(self) -> str:
        return f"<vvlc.Snapshot at {self.time:g} s with {', '.join(self._datasets)}>"


class Link(tuple[int, int]):
    """One link of a snapshot. `tx` and `rx` are its names, and `dc_gain`, `cir`, `ber` and the like its values.

    It is also the pair of its indices (rx, tx), so `now.ber[link]` works where the snapshot has all links.
    """

    _snapshot: Snapshot

    def __new__(cls, snapshot: Snapshot, rx: int, tx: int) -> Self:
        link = super().__new__(cls, (rx, tx))
        link._snapshot = snapshot
        return link

    def __getattr__(self, name: str) -> Any:
        if name in ("rx", "tx"):
            return getattr(self._snapshot, name)[self[name == "tx"]]
        if name in OF_LINKS and self._has(name):
            return self._snapshot._of_link(name, *self)
        # NumPy asks an index for some private names, at every use.
        known = [] if name.startswith("_") else self.__dir__()
        raise AttributeError(f"this scenario's links have no {name!r}, but {', '.join(known)}")

    def _has(self, name: str) -> bool:
        return name in self._snapshot._datasets or f"lit_{name}" in self._snapshot._datasets

    def __dir__(self) -> list[str]:
        return ["tx", "rx", *filter(self._has, OF_LINKS)]

    def __reduce__(self) -> tuple[Any, ...]:
        # A snapshot cannot be pickled, so a copy is only the indices.
        return tuple, (tuple(self),)

    def __repr__(self) -> str:
        return f"<vvlc.Link from {self.tx} to {self.rx} with a gain of {self.dc_gain:.3g}>"
