"""An open trace file that a Dataset can rely on."""

import os
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, Self

import h5py
import numpy as np

from . import _native
from ._errors import InputError

#: The newest that this package reads.
FORMAT_VERSION = 2
#: Windows cannot replace a file that is open.
OPEN_FILES_ARE_FIXED = os.name == "nt"


def _identity(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def _open(path: Path) -> h5py.File:
    """A whole trace is opened as h5py and xarray would, since HDF5 refuses one file in two ways at once."""
    with suppress(OSError):
        if ".partial" not in path.suffixes:
            file = h5py.File(path, "r")
            if np.array_equal(file.attrs.get("complete"), 1):
                return file
            file.close()
    # Through a Python file, HDF5 takes no lock, which on Windows would stop the job that is writing the trace. Nor does
    # it share what it has cached for an earlier opening, which is stale if the trace has grown since.
    stream = path.open("rb", buffering=0)
    try:
        file = h5py.File(stream, "r")
    except OSError:
        stream.close()
        raise
    file.stream = stream
    weakref.finalize(file, _close, file.id, stream)
    return file


def _close(file: h5py.h5f.FileID, stream: BinaryIO) -> None:
    """Also at exit, since HDF5 would otherwise call into Python when that is gone."""
    if file.valid:
        h5py.File(file).close()
    stream.close()


def _damaged(path: Path, cause: object) -> InputError:
    return InputError(f"{path} is damaged or cut short: {cause}")


def _open_trace(path: Path) -> h5py.File:
    no_trace = InputError(f"{path} is not a vvlc trace")
    if not path.is_file():
        raise no_trace
    # Raises the usual PermissionError.
    path.open("rb").close()
    if _native.has_endless_heap(path):
        raise _damaged(path, "a part of its texts is wiped out")
    try:
        file = _open(path)
    except OSError as error:
        raise (_damaged(path, error) if h5py.is_hdf5(path) else no_trace) from None
    software, version = file.attrs.get("software"), file.attrs.get("format_version")
    if not (isinstance(software, str) and software.startswith("vvlc")) or version is None:
        file.close()
        raise no_trace
    if version > FORMAT_VERSION:
        file.close()
        raise InputError(
            f"{path} has format version {version}, which is newer than this vvlc reads (up to {FORMAT_VERSION}); "
            "upgrade vvlc to open it"
        )
    return file


class TraceFile:
    """Holds a trace open, so that it stays readable when a new one takes its name.

    Once closed or unpickled, it opens the path again if it is read, but never takes a new trace for the old one.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).expanduser().absolute()
        self._identity = _identity(self.path)
        self._file: h5py.File | None = _open_trace(self.path)
        _OPENED.add(self)

    @property
    def hdf5(self) -> h5py.File:
        if self._file is None:
            if not self.path.exists() or _identity(self.path) != self._identity:
                raise InputError(
                    f"{self.path} has been changed or removed since this Dataset was loaded from it; "
                    "to keep a Dataset's values, call its .load() before it is closed or pickled"
                )
            self._file = _open_trace(self.path)
            _OPENED.add(self)
        return self._file

    @contextmanager
    def afresh(self) -> Iterator[h5py.File]:
        """The file without what HDF5 has cached of a partial one, whose job moves the chunks of a block that grows."""
        if not hasattr(self.hdf5, "stream"):
            yield self.hdf5
            return
        with h5py.File(self.hdf5.stream, "r") as file:
            yield file

    def fault(self, cause: object) -> InputError:
        """The error for a read that failed."""
        if self.path.exists() and _identity(self.path) != self._identity:
            return InputError(f"{self.path} was written to while it was read; load it again")
        return _damaged(self.path, cause)

    def close(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            file.close()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_file": None}

    def __deepcopy__(self, memo: object) -> Self:
        return self


_OPENED: weakref.WeakSet[TraceFile] = weakref.WeakSet()


def make_replaceable(output: Path) -> None:
    """Where open files cannot be replaced, closes this process's traces of `output`, whole or partial."""
    if OPEN_FILES_ARE_FIXED:
        output = output.resolve()
        for file in list(_OPENED):
            if file.path.resolve() in (output, output.with_suffix(f".partial{output.suffix}")):
                file.close()
