"""A trace as a lazy xarray Dataset."""

import json
import os
import sys
import warnings
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ._errors import PartialTraceWarning
from ._file import TraceFile
from ._lazy import Key, LazyArray
from ._led import tie_to_taps
from ._lit import label_lists

#: The attributes by which HDF5 ties datasets to their axes.
_SCALE_ATTRIBUTES = {"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"}


def load(path: str | os.PathLike[str]) -> xr.Dataset:
    """Opens a trace. Only its axes are read now, and the rest as far as it is used.

    A partial trace gives a `PartialTraceWarning`, and only the runs and times that have finished snapshots. If its
    last run is shorter than the others, that one ends in NaN.

    Raises `InputError` for a file that is no trace, is damaged, or has a newer format.
    """
    file = TraceFile(path)
    trace = dataset_of(file)
    if not trace.attrs["complete"]:
        finished, total = int(trace.snapshots_done.sum()), file.hdf5["run"].size * file.hdf5["time"].size
        message = f"{file.path} is partial: {finished} of {total} snapshots are finished"
        warnings.warn(f"{message}, and only those are shown", PartialTraceWarning, stacklevel=2)
    return trace


def dataset_of(file: TraceFile) -> xr.Dataset:
    """The finished part of an open trace."""
    try:
        trace = _read(file)
    except (KeyError, IndexError, OSError, RuntimeError, ValueError) as error:
        file.close()
        raise file.fault(error) from None
    trace.encoding["source"] = str(file.path)
    trace.set_close(file.close)
    return trace


def _read(file: TraceFile) -> xr.Dataset:
    hdf5 = file.hdf5
    # The attribute first: a job that is still running sets it last.
    attrs = _attributes(hdf5)
    done = hdf5["snapshots_done"][...]
    lengths = {} if attrs["complete"] else {"run": int(np.count_nonzero(done)), "time": int(done.max(initial=0))}
    coords: dict[str, xr.Variable] = {}
    data: dict[str, xr.Variable] = {}
    # `metadata` repeats the attributes for programs that cannot read those.
    found = [(name, dataset, _dims(name, dataset)) for name, dataset in hdf5.items()]
    datasets = [(name, dataset, dims) for name, dataset, dims in found if dims and dims != ["metadata_row"]]
    for _, dataset, dims in datasets:
        # In a partial trace the datasets along a list may differ in length, but each holds the finished snapshots.
        for dim in {"lit", "lit_part", "seen"}.intersection(dims):
            lengths[dim] = min(dataset.shape[dims.index(dim)], lengths.get(dim, sys.maxsize))
    for name, dataset, dims in datasets:
        shape = tuple(lengths.get(dim, length) for dim, length in zip(dims, dataset.shape, strict=True))
        if dims[:2] == ["run", "time"]:
            unfinished = None if attrs["complete"] else done[: shape[0]]
            data[name] = _Snapshots(file, name, shape, unfinished).variable(dims, _attributes(dataset))
            continue
        values = dataset[...][tuple(map(slice, shape))]
        if values.dtype.kind == "S":
            values = np.array([text.decode(errors="replace") for text in values], dtype=str)
        is_label = name in (*dims, "combination", "draw") or "key" in dataset.attrs
        (coords if is_label else data)[name] = xr.Variable(dims, values, _attributes(dataset))
    # HDF5 lists by name, but the swept keys have an order, which a single variable should know too.
    for swept in json.loads(attrs["sweep"]):
        coords[swept["dataset"]] = coords.pop(swept["dataset"])
    return label_lists(tie_to_taps(xr.Dataset(data, coords, attrs)))


def _dims(name: str, dataset: h5py.HLObject) -> list[str] | None:
    """None for what has no axes, such as notes that a user has added."""
    if not isinstance(dataset, h5py.Dataset):
        return None
    if dataset.is_scale:
        return [name]
    if "DIMENSION_LIST" not in dataset.attrs:
        return None
    return [scales[0].name.removeprefix("/") for scales in dataset.dims]


def _attributes(owner: h5py.HLObject) -> dict[str, Any]:
    values = {name: owner.attrs[name] for name in owner.attrs if name not in _SCALE_ATTRIBUTES}
    return {name: value.item() if isinstance(value, np.generic) else value for name, value in values.items()}


class _Snapshots(LazyArray):
    """A dataset over run and time. With `done`, each run is NaN from that snapshot on, or -1 for an index."""

    def __init__(self, file: TraceFile, name: str, shape: tuple[int, ...], done: NDArray[np.int64] | None) -> None:
        self.file, self.name, self.shape, self.done = file, name, shape, done
        self.dtype = file.hdf5[name].dtype

    def read(self, key: Key) -> NDArray[Any]:
        # The file's axes may be longer than ours.
        bounded = tuple(
            slice(*index.indices(length)) if isinstance(index, slice) else index
            for index, length in zip(key, self.shape, strict=True)
        )
        try:
            with self.file.afresh() as hdf5:
                values = np.asarray(hdf5[self.name][bounded])
        except (KeyError, OSError) as error:
            raise self.file.fault(error) from None
        if self.done is not None:
            is_unfinished = np.less_equal.outer(self.done[key[0]], np.arange(self.shape[1])[key[1]])
            values[is_unfinished] = -1 if self.dtype.kind == "i" else np.nan
        return values
