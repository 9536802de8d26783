"""A study in shards on a Dask cluster. Inputs and results travel through Dask, so no disk is shared."""

import math
import re
import tempfile
import uuid
import warnings
import zlib
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from . import _native
from ._errors import InputError, RunError
from ._progress import OnProgress

try:
    import distributed
except ImportError as error:
    raise ImportError("`client` needs Dask's `distributed` package: install vvlc with its `dask` extra") from error

#: Enough to keep every thread busy to near the end, and to lose little with a worker.
_SHARDS_PER_THREAD = 4
#: An adaptive cluster has no workers until there are tasks.
_FEWEST_SHARDS = 16
#: A shard's trace passes through memory whole.
_MOST_SNAPSHOTS_PER_SHARD = 50_000
_BLOCK_BYTES = 16 << 20
_MOST_WARNINGS = 20
_TICK_SECONDS = 0.1
_NUMBER = re.compile(r"(?<= )-?\d[\d.e+-]*")


def run(
    study: _native.Study, client: Any, output: Path, threads: int, on_progress: OnProgress, heard: list[str]
) -> None:
    """Writes the trace that `study.run` would."""
    if not isinstance(client, distributed.Client) or client.asynchronous:
        raise TypeError(f"client must be a synchronous distributed.Client, not {client!r}")
    snapshots = _rehearse(study, output)
    capacity = sum(client.nthreads().values())
    wanted = max(_FEWEST_SHARDS, _SHARDS_PER_THREAD * capacity, math.ceil(snapshots / _MOST_SNAPSHOTS_PER_SHARD))
    count = min(study.runs, wanted)
    job = uuid.uuid4().hex
    on_progress(0, snapshots)

    # Beside the output, where there is room for a trace; the temporary folder may be small.
    with tempfile.TemporaryDirectory(prefix=".vvlc-shards-", dir=output.parent) as folder:
        with warnings.catch_warnings():
            # Dask advises scattering, but scattered data dies with its worker. A task's arguments do not.
            warnings.filterwarnings("ignore", "Sending large graph")
            packed = _Parcel(study)
            parcel = client.submit(_hold, packed, key=f"vvlc-scenario-{job}")
        keys = [f"vvlc-shard-{job}-{index}" for index in range(count)]
        pending = dict(
            enumerate(client.map(_run_shard, range(count), [parcel] * count, key=keys, count=count, threads=threads))
        )
        ended: SimpleQueue[int] = SimpleQueue()
        said: dict[int, list[str]] = {}
        done = 0
        try:
            for index, future in pending.items():
                future.add_done_callback(lambda _, index=index: ended.put(index))
            while pending:
                with suppress(Empty):
                    index = ended.get(timeout=_TICK_SECONDS)
                    trace, shard_snapshots, said[index] = _result(pending[index], f"{index}/{count}")
                    Path(folder, f"{index}.h5").write_bytes(trace)
                    pending.pop(index).release()
                    done += shard_snapshots
                on_progress(done, snapshots)
        finally:
            heard.extend(_distinct(said, count))
            if client.status == "running":
                client.cancel([*pending.values(), parcel])
        shards = [Path(folder, f"{index}.h5") for index in range(count)]
        _native.merge(shards, output, lambda *_: on_progress(snapshots, snapshots), heard)


class _Rehearsed(Exception):
    pass


def _rehearse(study: _native.Study, output: Path) -> int:
    """Counts the snapshots by starting the job here and stopping it before the first.

    So an output that cannot be written is refused now, and not after the cluster has done its work.
    """

    def stop(done: int, total: int) -> None:
        raise _Rehearsed(total)

    try:
        study.run(output, 1, stop, [])
    except _Rehearsed as stopped:
        return int(stopped.args[0])
    raise AssertionError("a job reports its progress before it ends")


def _result(future: Any, shard: str) -> tuple[bytes, int, list[str]]:
    try:
        result: tuple[bytes, int, list[str]] = future.result()
    except (distributed.KilledWorker, CancelledError) as error:
        raise RunError(f"the cluster did not finish shard {shard}: {error}") from error
    return result


def _distinct(said: dict[int, list[str]], count: int) -> list[str]:
    """Of warnings that differ only in their figures, that of the first shard."""
    first: dict[str, str] = {}
    for index, messages in sorted(said.items()):
        for message in messages:
            first.setdefault(_NUMBER.sub("", message), f"shard {index}/{count}: {message}")
    return list(first.values())[:_MOST_WARNINGS]


class _Parcel:
    """A scenario with the files that it reads."""

    def __init__(self, study: _native.Study) -> None:
        self.yaml, self.hashes = study.yaml, study.files
        self.blocks: dict[str, list[bytes]] = {path: [] for path in self.hashes}
        for path, blocks in self.blocks.items():
            with open(path, "rb") as file:
                while block := file.read(_BLOCK_BYTES):
                    blocks.append(zlib.compress(block, 1))

    def __sizeof__(self) -> int:
        """Dask weighs this when it places tasks."""
        return len(self.yaml) + sum(len(block) for blocks in self.blocks.values() for block in blocks)

    def unpack(self, folder: Path) -> _native.Study:
        copies = {}
        for number, (path, blocks) in enumerate(self.blocks.items()):
            # Under its own name, whose ending may tell its format.
            copy = folder / str(number) / Path(path).name
            copy.parent.mkdir()
            with copy.open("wb") as file:
                file.writelines(map(zlib.decompress, blocks))
            copies[path] = str(copy)
        study = _native.Study.from_text(self.yaml, [], copies)
        for path, sha256 in study.files.items():
            if self.hashes.get(path) != sha256:
                raise InputError(f"{path} changed while the study was being started")
        return study


def _hold(parcel: _Parcel) -> _Parcel:
    return parcel


def _run_shard(index: int, parcel: _Parcel, count: int, threads: int) -> tuple[bytes, int, list[str]]:
    """On a worker: the shard's trace, its number of snapshots, and the warnings of its runs."""
    worker: Any = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    snapshots = 0

    def watch(done: int, total: int) -> None:
        nonlocal snapshots
        snapshots = total
        # Dask cannot stop a task that has begun, but it marks one that nobody waits for.
        if task.state == "cancelled":
            raise CancelledError

    with tempfile.TemporaryDirectory(prefix="vvlc-", dir=worker.local_directory) as name:
        study, output = parcel.unpack(Path(name)), Path(name, "shard.h5")
        heard: list[str] = []
        study.run(output, threads, watch, heard, (index, count))
        return output.read_bytes(), snapshots, [warning for warning in heard if warning not in study.warnings]
