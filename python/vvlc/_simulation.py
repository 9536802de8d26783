"""One run that a program steps, reads and commands."""

import math
import operator
import os
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from . import _native, _progress, _scenario
from ._errors import InputError, warn_caller
from ._snapshot import Snapshot


class LinkFigures(NamedTuple):
    """Each is the trace's dataset of that name. Those of the link budget are NaN without a receiver."""

    cir: NDArray[np.float32]
    dc_gain: float
    gain_error: float
    mean_delay: float
    rms_delay_spread: float
    power_delay_spread: float
    distance: float
    received_power: float
    snr_db: float
    ber: float


class ConnectionFigures(NamedTuple):
    """Each is the trace's dataset of that name, or of that name after `connection_`."""

    sinr_db: float
    ber: float
    packet_error_rate: float
    bit_rate: float
    outage: bool
    active: bool


class Pose(NamedTuple):
    """In metres, degrees and m/s."""

    position: tuple[float, ...]
    heading: float
    pitch: float
    roll: float
    speed: float


class Collision(NamedTuple):
    """At `time`, the body of `actor` ran into the actor, the wall or the building `other`."""

    time: float
    actor: str
    other: str


class Simulation:
    """One run of a scenario, step by step. Left alone, it gives the bits of `simulate`.

    A command holds from `time` on. One that raises `InputError` changes nothing. Numbers are in a scenario's bare
    units: m, s, m/s, m/s², W and degrees. Other Python threads go on during a step, so several simulations can run at
    once.

    Args:
        scenario: A YAML file, the name of a scene, or a dict with a file's keys.
        overrides: Values by key, as for `simulate`.
        seed: Short for the override of `seed`.
        run: Which run to take, from 0, if the scenario has a sweep or `runs`.
        output: Where to record each step. The trace is whole after the last step, `close`, or a `with` block.
    """

    def __init__(
        self,
        scenario: str | os.PathLike[str] | Mapping[str, Any],
        overrides: Mapping[str, Any] | None = None,
        *,
        seed: int | None = None,
        run: int = 0,
        output: str | os.PathLike[str] | None = None,
    ) -> None:
        _check(run)
        with _progress.shown(True, "runs checked", _progress.CHECK_SECONDS) as on_check:
            study = _scenario.read(scenario, _scenario.settings(overrides, seed=seed), on_check)
        self._native = _native.Simulation(study, run, None if output is None else os.path.expanduser(output))
        if output is not None:
            weakref.finalize(self, _finish, self._native, os.getpid())
        warn_caller(self._native.take_warnings())

    def reset(self, run: int | None = None) -> None:
        """Goes back to the start of this run, or of another, and forgets all commands.

        It ends a recording that has begun.
        """
        _check(run or 0)
        self._native.reset(run)

    def copy(self) -> Self:
        """Another simulation in the same state, which goes on by itself and is not recorded."""
        other = object.__new__(type(self))
        other.__dict__ |= self.__dict__ | {"_native": self._native.copy()}
        return other

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()

    @property
    def time(self) -> float:
        """The seconds that it has come to: at first `time.start`."""
        return self._native.time()

    @property
    def collisions(self) -> list[Collision]:
        """The first meeting of each pair so far, in the order of time."""
        return [Collision(*one) for one in self._native.collisions()]

    @property
    def steps_left(self) -> int:
        """How many steps are left before the scenario's time ends."""
        return self._native.steps_left()

    def step(self) -> Snapshot:
        """Moves on to the next time of the scenario. The first is `time.start`.

        Ctrl-C gives the step up, and the next call takes it again, with any commands that were given meanwhile.
        """
        native, heard = self._native.snapshot(True)
        warn_caller(heard)
        return Snapshot(native)

    def snapshot(self) -> Snapshot:
        """The channel as the commands so far have left it, without a step. It is not recorded."""
        native, heard = self._native.snapshot(False)
        warn_caller(heard)
        return Snapshot(native)

    def advance(self, time: float) -> None:
        """Moves on to any later time, also one between two steps. Only a recording makes it solve the channel."""
        warn_caller(self._native.advance(time))

    def link(self, tx: str, rx: str) -> LinkFigures:
        """One link as `snapshot` would give it, for a part of the cost."""
        (figures, taps), heard = self._native.link(tx, rx)
        warn_caller(heard)
        return LinkFigures(np.array(taps, np.float32), *figures)

    def connection(self, name: str) -> ConnectionFigures:
        """One connection as `snapshot` would give it. Only the links into its detectors are solved."""
        figures, heard = self._native.connection(name)
        warn_caller(heard)
        return ConnectionFigures(*figures)

    def pose(self, actor: str) -> Pose | None:
        """Where an actor is, without the tilt of its suspension and the ground. None outside the time of its track."""
        if (found := self._native.pose(actor)) is None:
            return None
        (position, *angles), speed = found
        heading, pitch, roll = map(math.degrees, angles)
        return Pose(tuple(position), heading, pitch, roll, speed)

    def __iter__(self) -> Iterator[Snapshot]:
        """Takes each step that is left."""
        while self.steps_left:
            yield self.step()

    def change_speed(self, actor: str, to: float, rate: float) -> None:
        """Heads for the speed `to` at `rate`, in place of every planned change of speed. A rate of 0 keeps the speed.

        An actor on a recorded track leaves it, and one that holds a pose drives on from there.
        """
        self._native.change_speed(actor, to, rate)

    def turn(self, actor: str, by: float, radius: float) -> None:
        """Turns left `by` so many degrees on a circle: now, or once the turn under way ends."""
        self._native.turn(actor, math.radians(by), radius)

    def set_pose(
        self,
        actor: str,
        position: Sequence[float] | None = None,
        heading: float | None = None,
        *,
        pitch: float | None = None,
        roll: float | None = None,
        speed: float | None = None,
    ) -> None:
        """Holds a pose from now on. What is left out stays as it is, and so does z if `position` is (x, y).

        `speed` does not move the actor. It is reported, and from one pose with a speed to the next, the suspension and
        the brake lights follow its changes. Without it the actor is at rest.
        """
        if position is not None and len(position) not in (2, 3):
            raise InputError(f"a position is (x, y) or (x, y, z), but this has {len(position)} numbers")
        current = self._native.pose(actor)
        if current is None and (position is None or heading is None):
            raise InputError(f"the track of `{actor}` does not cover this time, so give a position and a heading")
        place, *angles = current[0] if current else ((0.0, 0.0, 0.0), 0.0, 0.0, 0.0)
        given = [] if position is None else list(position)
        heading, pitch, roll = (
            old if new is None else math.radians(new) for old, new in zip(angles, (heading, pitch, roll), strict=True)
        )
        self._native.set_pose(actor, ([*given, *place[len(given) :]], heading, pitch, roll), speed)

    def set_on_road(self, actor: str, on_road: bool) -> None:
        """Takes an actor off the road, or puts it back. Off the road it is absent, while its drive goes on."""
        self._native.set_on_road(actor, bool(on_road))

    def aim(self, device: str, azimuth: float | None = None, elevation: float | None = None) -> None:
        """Points an emitter, a detector, a camera or a panel, such as "car/head_left", anew on its actor.

        What is left out stays. A steered panel is no longer steered.
        """
        self._native.aim(device, *(None if angle is None else math.radians(angle) for angle in (azimuth, elevation)))

    def set_power(self, emitter: str, watts: float) -> None:
        """Dims or brightens a lamp. That changes the link budget; a gain is a ratio, and stays."""
        self._native.set_power(emitter, watts)

    def set_lit(self, emitter: str, lit: bool) -> None:
        """Switches a lamp on or off. While it is off, its links are dark. One with `lit: braking` must also brake."""
        self._native.set_lit(emitter, bool(lit))

    def close(self) -> None:
        """Ends the recording, if there is one. Its time axis ends with the last step taken."""
        self._native.finish()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # That no step was recorded must not hide the error that prevented it.
        with suppress(*([InputError] if kind else [])):
            self.close()


def _check(run: int) -> None:
    if not 0 <= operator.index(run) < 2**32:
        raise InputError(f"there is no run {run}: runs count from 0")


def _finish(native: _native.Simulation, owner: int) -> None:
    # A forked child must leave its parent's trace alone.
    if os.getpid() == owner:
        with suppress(InputError):
            native.finish()
