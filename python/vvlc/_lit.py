"""The lists of a trace of lit links: finding links in them, and reading those as a matrix."""

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ._arrays import PIECE
from ._dark import darkness
from ._errors import InputError
from ._lazy import Key, LazyArray

#: What says which link and component each value of the lists is of.
INDICES = ("lit_count", "lit_tx", "lit_rx", "lit_part_count", "lit_part_link", "lit_part_component")
#: The coordinates with the numbers by which the lists refer to names. They still hold after a selection.
NUMBERS = {"component": "component_index", "rx": "rx_index", "tx": "tx_index"}

_SPOILED = (
    "this needs a trace of lit links as vvlc.load or vvlc.simulate gives it. You may select its runs and times, but "
    "pick the links before you take a mean, interpolate, drop variables, or select along `lit`"
)


def label_lists(trace: xr.Dataset) -> xr.Dataset:
    """Makes the indices coordinates, so that arithmetic leaves them alone, and a mean drops them."""
    if "lit" not in trace.dims:
        return trace
    attrs = {"units": "1", "description": "The number by which the lists of lit links refer to this name"}
    numbers = {name: (dim, np.arange(trace.sizes[dim]), attrs) for dim, name in NUMBERS.items()}
    if "seen" in trace.dims:
        numbers["camera_index"] = ("camera", np.arange(trace.sizes["camera"]), attrs)
        trace = trace.set_coords(["seen_count", "seen_camera", "seen_tx"])
    return trace.set_coords(INDICES).assign_coords(numbers)


def check_lists(trace: xr.Dataset) -> None:
    """Refuses lists that no longer say which link a value is of."""
    labels = [*INDICES, *NUMBERS.values(), "lit", "lit_part"]
    if not (
        all(name in trace.coords for name in labels)
        and all(trace[name].dims in ((), (dim,)) for dim, name in NUMBERS.items())
        and all(np.array_equal(trace[dim], np.arange(trace[dim].size)) for dim in ("lit", "lit_part"))
        and not any((trace[f"{dim}_count"] > trace[dim].size).any() for dim in ("lit", "lit_part"))
    ):
        raise InputError(_SPOILED)


def pieces(shape: Sequence[int], most: int) -> Iterator[tuple[int, tuple[slice, ...]]]:
    """Cuts an array into boxes of up to `most` cells, in order. Each comes with the flat index of its first cell."""
    box: list[int] = []
    for length in reversed(shape):
        box.insert(0, max(1, min(length, most)))
        most //= max(1, length)
    for corner in np.ndindex(*(-(-length // side) for length, side in zip(shape, box, strict=True))):
        cuts = tuple(slice(at * side, (at + 1) * side) for at, side in zip(corner, box, strict=True))
        yield sum(cut.start * math.prod(shape[axis + 1 :]) for axis, cut in enumerate(cuts)), cuts


def rows_of(variable: xr.Variable, dims: Sequence[Hashable], cuts: Sequence[slice], then: Sequence[str] = ()) -> Any:
    """A box of the snapshots along `dims`, with one row for each. Of the other axes, those in `then` come first."""
    box = variable.isel(dict(zip(dims, cuts, strict=True))).load()
    values = box.transpose(*dims, *then, ..., missing_dims="ignore").values
    return values.reshape(math.prod(values.shape[: len(dims)]), *values.shape[len(dims) :])


def positions(values: NDArray[Any], wanted: NDArray[Any]) -> NDArray[np.intp]:
    """Where each of `values` is in `wanted`, or -1. Both hold indices; -1 and NaN stand for an empty place."""
    table = np.full(int(wanted.max(initial=0)) + 3, -1)
    table[wanted] = np.arange(wanted.size).reshape(wanted.shape)
    return np.asarray(table[np.nan_to_num(values, nan=-1).astype(np.intp).clip(-1, table.size - 2)])


class Entries(NamedTuple):
    """Some entries of a list, in the order of the trace."""

    #: The flat index of each one's snapshot, and its place in that snapshot's list.
    snapshot: NDArray[np.intp]
    place: NDArray[np.intp]
    #: Its position among the chosen names. For a link's own entry, `component` is 0.
    component: NDArray[np.intp]
    rx: NDArray[np.intp]
    tx: NDArray[np.intp]

    def taken(self, index: NDArray[Any]) -> "Entries":
        return Entries(*(column[index] for column in self))


def _joined(parts: list[Entries]) -> Entries:
    return Entries(*np.concatenate([np.empty((len(Entries._fields), 0), np.intp), *map(np.array, parts)], axis=1))


class Choice:
    """Where the lists of a trace have the links between the names that are left on its axes."""

    def __init__(self, trace: xr.Dataset) -> None:
        self.variables = dict(trace.variables)
        count = trace["lit_count"].variable
        #: Of the snapshots: run and time, or what a selection or `unstack_sweep` has made of them.
        self.dims, self.shape = count.dims, count.shape
        self.is_finished = count.values.ravel() >= 0

    def scan(self, *names: str) -> Iterator[tuple[int, list[NDArray[Any]]]]:
        """Some datasets along one list, piece by piece, each time with the flat index of the first snapshot."""
        lists = [self.variables[name] for name in names]
        width = lists[0].size // max(1, math.prod(self.shape))
        for first, cuts in pieces(self.shape, PIECE // max(1, width)):
            yield first, [rows_of(variable, self.dims, cuts) for variable in lists]

    def among(self, dim: str, numbers: NDArray[Any]) -> NDArray[np.intp]:
        """The positions of the lists' `numbers` among the chosen names, or -1."""
        if numbers.dtype.kind == "f" and (numbers % 1 > 0).any():
            raise InputError(_SPOILED)
        return positions(numbers, self.variables[NUMBERS[dim]].values)

    @cached_property
    def links(self) -> Entries:
        found = []
        for first, (rx, tx) in self.scan("lit_rx", "lit_tx"):
            rx, tx = self.among("rx", rx), self.among("tx", tx)
            row, place = at = np.nonzero((rx >= 0) & (tx >= 0))
            found.append(Entries(first + row, place, np.zeros_like(row), rx[at], tx[at]))
        return _joined(found)

    @cached_property
    def parts(self) -> Entries:
        links, places, found = self.links, self.variables["lit"].size, []
        # The last key is above all others, so that each search ends on one.
        keys = np.append(links.snapshot * places + links.place, self.is_finished.size * places)
        for first, (owner, component) in self.scan("lit_part_link", "lit_part_component"):
            component = self.among("component", component)
            row, place = at = np.nonzero(component >= 0)
            key = (first + row) * places + owner[at].astype(np.intp)
            link = np.searchsorted(keys, key)
            is_chosen = keys[link] == key
            part = links.taken(link[is_chosen])
            found.append(part._replace(place=place[is_chosen], component=component[at][is_chosen]))
        return _joined(found)


class Matrix(LazyArray):
    """The dataset `name` of the chosen links, with the axes and the values that a trace of all links has."""

    def __init__(self, choice: Choice, name: str) -> None:
        self.choice, self.name, self.source = choice, name, choice.variables[f"lit_{name}"]
        self.list = "lit_part" if "lit_part" in self.source.dims else "lit"
        self.rest = [dim for dim in self.source.dims if dim not in (*choice.dims, self.list)]
        ends = [choice.variables[number] for dim, number in NUMBERS.items() if dim != "component" or self.list != "lit"]
        sizes = {dim: size for variable in (self.source, *ends) for dim, size in variable.sizes.items()}
        order = [*choice.dims, "bounce", *NUMBERS, *self.rest]
        self.dims = [dim for dim in dict.fromkeys(order) if dim in sizes]
        self.shape, self.dtype = tuple(sizes[dim] for dim in self.dims), self.source.dtype

    def read(self, key: Key) -> NDArray[Any]:
        choice = self.choice
        # Until the end, every axis stays, also one that a single index or name has removed.
        wanted: dict[Hashable, NDArray[np.intp]] = dict.fromkeys(NUMBERS, np.zeros(1, np.intp))
        wanted |= {dim: np.arange(n)[at].ravel() for dim, n, at in zip(self.dims, self.shape, key, strict=True)}
        snapshots = np.zeros((), np.intp)
        for dim, length in zip(choice.dims, choice.shape, strict=True):
            snapshots = snapshots[..., None] * length + wanted[dim]
        axes = [*choice.dims, *NUMBERS, *self.rest]
        values = np.empty([snapshots.size, *(wanted[dim].size for dim in axes[snapshots.ndim :])], self.dtype)
        if values.size:
            dark, needs_receiver = darkness(self.name, self.source.attrs)
            values[...] = np.nan if needs_receiver else dark
            picked = {dim: at if isinstance(at, slice) else wanted[dim] for dim, at in zip(self.dims, key, strict=True)}
            if needs_receiver:
                np.moveaxis(values, 2, 1)[self._has_receiver(picked)] = dark
            source = self.source.isel(picked, missing_dims="ignore")
            self._fill(values, source, snapshots, wanted)
            values[~choice.is_finished[snapshots.ravel()]] = np.nan
        whole = xr.Variable(axes, values.reshape([wanted[dim].size for dim in axes])).transpose(*self.dims, ...)
        kept = [dim for dim, at in zip(self.dims, key, strict=True) if isinstance(at, slice | np.ndarray)]
        return whole.values.reshape([wanted[dim].size for dim in kept])

    def _has_receiver(self, picked: dict[Hashable, Any]) -> NDArray[np.bool_]:
        """For each snapshot and detector."""
        if "receiver_bandwidth" not in self.choice.variables:
            raise InputError(f"`{self.name}` of a dark link depends on `receiver_bandwidth`, so keep that in the trace")
        hertz = self.choice.variables["receiver_bandwidth"].isel(picked, missing_dims="ignore")
        rows = rows_of(hertz, self.choice.dims, [slice(None)] * len(self.choice.dims))
        return np.asarray(np.isfinite(rows).reshape(len(rows), -1))

    def _fill(
        self,
        values: NDArray[Any],
        source: xr.Variable,
        snapshots: NDArray[np.intp],
        wanted: dict[Hashable, NDArray[np.intp]],
    ) -> None:
        """Reads only the places of the wanted links, for a few snapshots at a time."""
        entries = self.choice.links if self.list == "lit" else self.choice.parts
        for first, cuts in pieces(snapshots.shape, PIECE * snapshots.size // max(1, source.size)):
            numbers = snapshots[cuts].ravel()
            start, stop = np.searchsorted(entries.snapshot, [numbers[0], numbers[-1] + 1])
            near = entries.taken(np.arange(start, stop))
            row = positions(near.snapshot - numbers[0], numbers - numbers[0])
            near = Entries(row, near.place, *(positions(getattr(near, dim), wanted[dim]) for dim in NUMBERS))
            near = near.taken(np.min(near, axis=0) >= 0)
            if near.place.size:
                places, column = np.unique(near.place, return_inverse=True)
                found = rows_of(source.isel({self.list: places}), self.choice.dims, cuts, [self.list])
                values[first + near.snapshot, near.component, near.rx, near.tx] = found[near.snapshot, column]
