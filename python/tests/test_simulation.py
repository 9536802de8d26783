import math
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import vvlc

RECEIVER = {"actors.b.detectors.eye.bandwidth": "1 MHz", "channel.max_delay": "200 ns"}


def assert_same_bits(snapshots, trace):
    assert [now.time for now in snapshots] == list(trace.time.values)
    names = [name for name in trace.data_vars if "time" in trace[name].dims]
    assert {"cir", "dc_gain", "position", "pitch"} <= set(names)
    for name in names:
        stepped, batch = np.stack([getattr(now, name) for now in snapshots]), trace[name].values
        assert (stepped.dtype, stepped.tobytes()) == (batch.dtype, batch.tobytes()), name


@pytest.mark.parametrize(
    ("case", "overrides"),
    [
        ("surfaces-corner", {"channel.bounces": 2, "actors.tx.suspension": {"vibration": 0.1}, "time.step": 0.8}),
        ("rays-turn", {"output": {"rays": True, "component_cir": True}}),
    ],
)
def test_stepping_and_its_recording_give_the_bits_of_the_batch_run(repository, tmp_path, case, overrides):
    path = repository / "tests" / "cases" / f"{case}.yaml"
    batch = vvlc.simulate(path, overrides, progress=False)
    assert_same_bits(list(vvlc.Simulation(path, overrides, output=tmp_path / "steps.h5")), batch)
    assert vvlc.load(tmp_path / "steps.h5").load().identical(batch)


def test_any_run_of_a_study_can_be_stepped():
    study = {"scene": "street_corner", "runs": 2, "sweep": {"actors.tx.speed": [3, 9]}, "time": {"step": 1}}
    batch = vvlc.simulate(study, seed=5, progress=False)
    assert_same_bits(list(vvlc.Simulation(study, seed=5, run=3)), batch.isel(run=3))
    for run in (4, -1):
        with pytest.raises(vvlc.InputError, match="there is no run"):
            vvlc.Simulation(study, run=run)


def test_the_channel_follows_each_command(facing):
    drive = vvlc.Simulation(facing, RECEIVER)
    first, gain = drive.step(), 1e-4 / math.pi / 100

    def found():
        return float(drive.snapshot().dc_gain[0, 0])

    drive.set_pose("b", position=(20, 0))
    assert found() == pytest.approx(gain / 4)
    drive.set_pose("b", pitch=30)
    assert found() == pytest.approx(gain / 4 * math.cos(math.radians(30)))
    drive.aim("b/eye", elevation=-30)
    drive.aim("a/lamp", azimuth=60)
    assert found() == pytest.approx(gain / 8)
    drive.set_power("a/lamp", 0.5)
    assert drive.snapshot().received_power[0, 0] == pytest.approx(gain / 16)
    for switch, name in [(drive.set_lit, "a/lamp"), (drive.set_on_road, "b")]:
        switch(name, False)
        assert found() == 0
        switch(name, True)
    now = drive.step()
    assert (now.time, drive.steps_left, now.dc_gain[now.link("a/lamp", "b/eye")]) == (0.01, 3, found())
    assert first.dc_gain[0, 0] == pytest.approx(gain), "an earlier snapshot stays as it was"


def test_commands_give_the_drive_that_a_plan_gives(facing):
    car = {"time": {"duration": 6, "step": 0.25}, "actors.a": {"speed": 10, "suspension": "typical"}, **RECEIVER}
    plan = {"speed_changes": [{"at": 1, "to": 2, "rate": 5}], "turns": [{"at": 1.5, "by": 80, "radius": 6}]}
    planned = vvlc.simulate(facing, car | {f"actors.a.{key}": value for key, value in plan.items()}, progress=False)
    drive, poses = vvlc.Simulation(facing, car), []
    for now in drive:
        poses.append([*now.position[0], now.heading[0], now.pitch[0], now.roll[0]])
        if now.time == 1:
            drive.change_speed("a", to=2, rate=5)
        if now.time == 1.5:
            drive.turn("a", by=80, radius=6)
    wanted = planned.isel(run=0).sel(actor="a")
    assert wanted.pitch.min() < -1 and wanted["roll"].max() > 1
    np.testing.assert_allclose(poses, np.c_[wanted.position, wanted.heading, wanted.pitch, wanted["roll"]], atol=1e-9)


def test_poses_with_speeds_work_the_suspension_and_a_bare_pose_is_held_exactly(facing):
    car = {"time.duration": 3, "actors.a": {"speed": 20, "suspension": "typical"}, **RECEIVER}
    planned = vvlc.simulate(facing, car | {"actors.a.speed_changes": [{"at": 0.5, "to": 8, "rate": 6}]}, progress=False)
    planned, drive = planned.isel(run=0).sel(actor="a"), vvlc.Simulation(facing, car)
    for index in range(250):
        drive.set_pose("a", planned.position.values[index], speed=planned.speed.values[index])
        assert drive.step().pitch[0] == pytest.approx(planned.pitch.values[index], abs=1e-3)
    drive.set_pose("a", (1, 2, 3), 45, pitch=4, roll=-5)
    for now in (drive.snapshot(), drive.step(), drive.step()):
        found = [*now.position[0], now.heading[0], now.pitch[0], now.roll[0], now.speed[0]]
        assert found == pytest.approx([1, 2, 3, 45, 4, -5, 0], abs=1e-12)
    drive.change_speed("a", to=10, rate=2)
    assert list(drive)[-1].position[0] == pytest.approx([1 + 0.49**2 / 2**0.5, 2 + 0.49**2 / 2**0.5, 3])


def test_an_actor_leaves_its_recorded_track_when_it_is_commanded(facing, tmp_path):
    (tmp_path / "drive.csv").write_text("t,x,y\n1,0,0\n2,4,0\n3,8,0\n")
    drive = vvlc.Simulation(facing, {"time": {"duration": 9, "step": 1}, "actors.a.track": tmp_path / "drive.csv"})
    assert np.isnan(drive.step().position[0]).all()
    for command in (lambda: drive.change_speed("a", 0, 1), lambda: drive.set_pose("a", heading=3)):
        with pytest.raises(vvlc.InputError, match="does not cover this time"):
            command()
    drive.step(), drive.step()
    drive.change_speed("a", to=0, rate=2)
    assert list(drive)[-1].position[0] == pytest.approx([8, 0, 0])


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda drive: drive.change_speed("c", 1, 1), "there is no actor `c`"),
        (lambda drive: drive.change_speed("a", math.nan, 1), "NaN"),
        (lambda drive: drive.change_speed("a", -1, 1), "from 0 to 1000 m/s"),
        (lambda drive: drive.turn("a", 10, 0), "radius above 0"),
        (lambda drive: drive.set_pose("a", (math.nan, 0)), "each coordinate must be a number"),
        (lambda drive: drive.set_pose("a", (1, 2, 3, 4)), "has 4 numbers"),
        (lambda drive: drive.set_pose("a", (1, 2), heading=math.inf), "finite"),
        (lambda drive: drive.set_pose("a", speed=-3), "speed must be"),
        (lambda drive: drive.aim("a/lmap", 3), "did you mean `a/lamp`"),
        (lambda drive: drive.aim("a/lamp", 3, 91), "elevation"),
        (lambda drive: drive.set_power("b/eye", 1), "there is no emitter"),
        (lambda drive: drive.set_power("a/lamp", math.nan), "power must be"),
        (lambda drive: drive.snapshot().link("b/eye", "a/lamp"), "there is no emitter"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(facing, mistake, message):
    drive = vvlc.Simulation(facing)
    snapshots = [drive.step()]
    with pytest.raises(vvlc.InputError, match=message):
        mistake(drive)
    assert_same_bits([*snapshots, *drive], vvlc.simulate(facing, progress=False))


def test_it_stays_usable_after_a_step_past_the_end(facing):
    drive = vvlc.Simulation(facing)
    assert len(list(drive)) == 5
    with pytest.raises(vvlc.InputError, match=r"ends at 0\.04 s"):
        drive.step()
    drive.set_pose("b", (5, 0))
    assert drive.snapshot().dc_gain[0, 0] == pytest.approx(1e-4 / math.pi / 25)
    with pytest.raises(AttributeError, match="no 'ber', but time, cir"):
        _ = drive.snapshot().ber


def test_a_pose_beyond_the_delay_axis_is_warned_of(facing):
    drive = vvlc.Simulation(facing)
    drive.set_pose("b", (50, 0))
    with pytest.warns(vvlc.VvlcWarning, match="channel.max_delay"):
        drive.snapshot()


@pytest.mark.parametrize("steps", [1, 2500, 4999])
def test_a_recording_that_is_closed_early_is_a_whole_trace(facing, tmp_path, steps):
    with vvlc.Simulation(facing, {"time.duration": 50, **RECEIVER}, output=tmp_path / "a.h5") as drive:
        drive.change_speed("b", to=0.1, rate=0.1)
        snapshots = [drive.step() for _ in range(steps)]
    assert [path.name for path in tmp_path.iterdir()] == ["a.h5"]
    assert_same_bits(snapshots, vvlc.load(tmp_path / "a.h5"))


def test_a_recording_is_closed_with_its_simulation_and_an_empty_one_leaves_no_file(facing, tmp_path):
    vvlc.Simulation(facing, output=tmp_path / "a.h5").step()
    with pytest.raises(vvlc.InputError, match="no step was taken"):
        vvlc.Simulation(facing, output=tmp_path / "a.h5").close()
    assert [path.name for path in tmp_path.iterdir()] == ["a.h5"]
    assert vvlc.load(tmp_path / "a.h5").sizes["time"] == 1


def test_simulations_run_in_threads():
    def gains(seed):
        return np.array([now.dc_gain for now in vvlc.Simulation("street_corner", seed=seed)]).tobytes()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(gains, range(8))) == [gains(seed) for seed in range(8)]


def test_a_step_releases_the_gil(repository):
    drive = vvlc.Simulation(repository / "tests/cases/surfaces-corner.yaml", {"channel.bounces": 3})
    stepping, seen = [False], threading.Event()

    def watch():
        while not stepping[0]:
            time.sleep(1e-4)
        seen.set()

    # With so long an interval, the watcher runs only when this thread gives up the GIL by itself.
    interval = sys.getswitchinterval()
    threading.Thread(target=watch, daemon=True).start()
    sys.setswitchinterval(1000)
    try:
        stepping[0] = True
        assert any(drive.step() and seen.is_set() for _ in range(drive.steps_left))
    finally:
        sys.setswitchinterval(interval)


def test_ctrl_c_gives_a_step_up_and_the_next_call_takes_it_again(ctrl_c):
    # Each of a million points is reached over twenty thousand scatterers, which takes any machine long.
    wall = {"from": [0, 5], "to": [50, 5], "height": 4, "reflectivity": 0.5, "scatterers": {"count": 20_000}}
    grid = {"from": [0, -5], "to": [10, 4.99], "z": 1, "step": 0.01, "azimuth": 90, "area": "1 cm^2", "fov": 80}
    scenario = {"actors": {"car": {"emitters": {"lamp": {}}}}, "walls": {"wall": wall}, "maps": {"road": grid}}
    drive = vvlc.Simulation(scenario | {"time": {"duration": 1, "step": 1}})
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        drive.step()
    assert drive.steps_left == 2
    drive.set_lit("car/lamp", False)
    now = drive.step()
    assert (now.time, now.map_road.max(), drive.steps_left) == (0, 0, 1)


def test_a_panel_that_is_aimed_is_no_longer_steered(facing):
    steer = {"from": "a", "to": "b"}
    mirror = {"width": 0.1, "height": 0.1, "material": "mirror", "steer": steer}
    facing["actors"]["post"] = {"position": [5, 5], "panels": {"mirror": mirror}}
    drive = vvlc.Simulation(facing)
    wanted = 0.9 * 0.5 * 1e-4 / (np.pi * 200)
    assert drive.step().bounce_gain[1].item() == pytest.approx(wanted)
    drive.aim("post/mirror", azimuth=-80)
    assert drive.step().bounce_gain[1].item() == 0
    drive.aim("post/mirror", azimuth=-90)
    assert drive.step().bounce_gain[1].item() == pytest.approx(wanted)
