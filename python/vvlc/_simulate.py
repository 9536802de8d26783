"""From a scenario to a Dataset."""

import operator
import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from . import _progress, _scenario
from ._errors import InputError, warn_caller
from ._file import TraceFile, make_replaceable
from ._lazy import SMALL_BYTES
from ._load import dataset_of

if TYPE_CHECKING:
    from distributed import Client


def simulate(
    scenario: str | os.PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    *,
    seed: int | None = None,
    runs: int | None = None,
    threads: int | None = None,
    output: str | os.PathLike[str] | None = None,
    progress: bool | _progress.OnProgress = True,
    client: "Client | None" = None,
    resume: bool = False,
) -> xr.Dataset:
    """Runs a scenario, and gives its trace as `load` does. Other Python threads go on meanwhile.

    Args:
        scenario: A YAML file, the name of a scene, or a dict with a file's keys.
        overrides: Values by key, as for `--set`: `{"actors.tx.speed": "50 km/h"}`. None removes a key.
        seed: Short for the override of `seed`.
        runs: Short for the override of `runs`.
        threads: How many compute. By default one for each core, or with `client` one for each task.
        output: Where to keep the trace. Without it no file is left: a small trace is read into memory, and a large
            one stays in the temporary folder for as long as it is in use.
        progress: Whether to show progress, or a function that hears the snapshots done and their total.
        client: A `distributed.Client`, over whose workers the runs are spread, or the times of one long run. They
            need vvlc, but no shared disk.
        resume: Whether to go on from what a stopped job has left for `output`. The trace is that of a whole run.

    Raises:
        InputError: The scenario or an argument is wrong.
        RunError: The trace cannot be written, or the cluster cannot finish a shard.
        KeyboardInterrupt: On Ctrl-C. With `output`, the finished part stays under its `.partial` name.
    """
    settings = _scenario.settings(overrides, seed=seed, runs=runs)
    if threads is not None and operator.index(threads) < 1:
        raise InputError(f"threads must be at least 1, not {threads}")
    if resume and output is None:
        raise InputError("resume needs the `output` of the job that was stopped")
    # A caller's own function hears only of snapshots.
    with _progress.shown(progress and not callable(progress), "runs checked", _progress.CHECK_SECONDS) as on_check:
        study = _scenario.read(scenario, settings, on_check)
    warn_caller(study.warnings)

    with ExitStack() as cleanup:
        if output is None:
            path = Path(tempfile.mkdtemp(prefix="vvlc-"), "trace.h5")
            cleanup.callback(_remove, path.parent, os.getpid())
        else:
            path = Path(output).expanduser()
            make_replaceable(path)
        heard: list[str] = []
        try:
            with _progress.shown(progress) as on_progress:
                if client is None:
                    study.run(path, threads or 0, on_progress, heard, resume=resume)
                else:
                    from . import _cluster

                    _cluster.run(study, client, path, threads or 1, resume, on_progress, heard)
        except BaseException as error:
            if output is None and hasattr(error, "__notes__"):
                # No word of a partial trace that is about to be removed.
                error.__notes__ = [note for note in error.__notes__ if str(path.parent) not in note]
            raise
        finally:
            warn_caller([warning for warning in heard if warning not in study.warnings])

        file = TraceFile(path)
        trace = dataset_of(file)
        if output is None:
            del trace.encoding["source"]
            if trace.nbytes <= SMALL_BYTES:
                trace.load().close()
            else:
                # Windows removes no file that is open.
                cleanup.callback(file.hdf5.close)
                weakref.finalize(file, cleanup.pop_all().close)
        return trace


def _remove(folder: Path, owner: int) -> None:
    # A forked child must leave its parent's trace alone.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
