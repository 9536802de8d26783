"""What a Dask worker does: it unpacks a scenario with its files, and computes one shard."""

import copy
import os
import tempfile
import zlib
from concurrent.futures import CancelledError
from pathlib import Path, PureWindowsPath
from typing import Any, Self

import distributed

from . import _native
from ._errors import InputError

_BLOCK_BYTES = 16 << 20


class Parcel:
    """A scenario with the files that it reads."""

    def __init__(self, study: _native.Study) -> None:
        self.yaml, self.hashes = study.yaml, study.files
        self.shard: tuple[int, int] | None = None
        self.blocks: dict[str, list[bytes]] = {path: [] for path in self.hashes}
        for path, blocks in self.blocks.items():
            with open(path, "rb") as file:
                while block := file.read(_BLOCK_BYTES):
                    blocks.append(zlib.compress(block, 1))

    def __sizeof__(self) -> int:
        """Dask weighs this when it places tasks."""
        return len(self.yaml) + sum(len(block) for blocks in self.blocks.values() for block in blocks)

    def for_shard(self, index: int, count: int) -> Self:
        """One whose study checks only the runs of that shard."""
        narrowed = copy.copy(self)
        narrowed.shard = index, count
        return narrowed

    def unpack(self, folder: Path) -> _native.Study:
        # The client may run on another system. To Linux, C:\a.csv is a file in the working folder.
        originals = {os.path.abspath(path): path for path in self.blocks}
        copies = {}
        for number, (here, path) in enumerate(originals.items()):
            # With its own endings, which may tell its format. Windows' paths take both kinds of slash.
            copies[here] = str(folder / f"{number}{''.join(PureWindowsPath(path).suffixes[-2:])}")
            with open(copies[here], "wb") as file:
                file.writelines(map(zlib.decompress, self.blocks[path]))
        study = _native.Study.from_text(self.yaml, [], copies, shard=self.shard)
        for here, sha256 in study.files.items():
            path = originals.get(os.path.abspath(here), here)
            if self.hashes.get(path) != sha256:
                raise InputError(f"{path} changed while the study was being started")
        return study


def hold(parcel: Parcel) -> Parcel:
    return parcel


def run_shard(index: int, parcel: Parcel, count: int, threads: int) -> tuple[bytes, int, list[str]]:
    """The shard's trace, its number of snapshots, and the warnings of its runs."""
    worker: Any = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    snapshots = 0

    def watch(done: int, total: int) -> None:
        nonlocal snapshots
        snapshots = total
        # Dask cannot stop a task that has begun, but it marks one that nobody waits for.
        if task.state == "cancelled":
            raise CancelledError

    with tempfile.TemporaryDirectory(prefix="vvlc-", dir=worker.local_directory, ignore_cleanup_errors=True) as name:
        study, output = parcel.for_shard(index, count).unpack(Path(name)), Path(name, "shard.h5")
        heard: list[str] = []
        study.run(output, threads, watch, heard, (index, count))
        return output.read_bytes(), snapshots, [warning for warning in heard if warning not in study.warnings]
