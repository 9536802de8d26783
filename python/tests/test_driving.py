"""A simulation that is reset, copied, advanced or asked for one link has the bits of the batch run."""

import copy
import math

import numpy as np
import pytest

import vvlc

pytestmark = pytest.mark.filterwarnings("ignore::vvlc.VvlcWarning")


@pytest.fixture
def lively(town):
    """It has all that keeps a state: springs, vibration, a stop lamp and a steered mirror. Its runs differ."""
    mirror = {"offset": [0, 0, 2], "width": 1, "height": 1, "material": "mirror"}
    return town, {
        "runs": 3,
        "random.actors.car0.speed": {"uniform": [5, 9]},
        "equip.all": {"types": "car", "suspension": {"vibration": 0.2}, "cameras": ["front"]},
        "actors.car1.speed_changes": [{"at": 0.7, "to": 0, "rate": 5}],
        "actors.car1.emitters.tail_left.lit": "braking",
        "actors.post": {
            "position": [45, 3],
            "panels": {"it": mirror | {"steer": {"from": "car3/head_left", "to": "car1/front"}}},
        },
        "connections.ahead.modulation": "manchester",
    }


def assert_same(now, batch):
    for name in "cir", "position", "pitch", "sinr_db", "connection_ber", "pixel_electrons":
        np.testing.assert_array_equal(getattr(now, name), batch[name], name)


def test_a_reset_forgets_every_command(lively):
    batch, drive = vvlc.simulate(*lively), vvlc.Simulation(*lively)
    for run, number in (None, 0), (2, 2), (None, 2), (1, 1):
        drive.change_speed("car0", to=0, rate=9)
        drive.set_lit("car2/head_left", False)
        drive.reset(run)
        assert (drive.time, drive.collisions) == (0, [])
        for index, now in enumerate(drive):
            assert_same(now, batch.isel(run=number, time=index))
    with pytest.raises(vvlc.InputError, match="no run 3"):
        drive.reset(3)
    assert drive.steps_left == 0


def test_a_recording_ends_at_a_reset(facing, tmp_path):
    drive = vvlc.Simulation(facing, output=tmp_path / "a.h5")
    drive.advance(0.025)
    drive.reset()
    assert vvlc.load(tmp_path / "a.h5").sizes["time"] == 3
    drive = vvlc.Simulation(facing, output=tmp_path / "b.h5")
    drive.reset()
    assert len(list(drive)) == vvlc.load(tmp_path / "b.h5").sizes["time"] == 5


def test_a_copy_goes_on_by_itself(lively):
    batch, drive = vvlc.simulate(*lively).isel(run=1), vvlc.Simulation(*lively, run=1)
    drive.advance(1.2)
    untouched = copy.deepcopy(drive)
    drive.turn("car0", by=40, radius=8)
    drive.aim("car2/head_left", azimuth=9)
    drive.aim("post/it", azimuth=200)
    drive.set_power("car1/tail_left", 3)
    drive.set_on_road("car4", False)
    drive.set_pose("car3", (42, -9), speed=3)
    twin = drive.copy()
    for index, (now, again, left_alone) in enumerate(zip(drive, twin, untouched, strict=True), 3):
        assert_same(left_alone, batch.isel(time=index))
        assert_same(now, {name: getattr(again, name) for name in dir(again)})
    assert index == 6 and drive.collisions == twin.collisions != untouched.collisions


def test_times_between_steps_leave_the_steps_alone(lively):
    batch, fine = (vvlc.simulate(lively[0], lively[1] | {"time.step": step}).isel(run=0) for step in (0.5, 0.125))
    drive = vvlc.Simulation(*lively)
    for time in 0.125, 0.875, 1, 1.375, 3:
        drive.advance(time)
        assert_same(drive.snapshot(), (batch if time % 0.5 == 0 else fine).sel(time=time))
    for time, words in (2, "reset"), (3.5, "time.duration"), (math.nan, "cannot advance"):
        with pytest.raises(vvlc.InputError, match=words):
            drive.advance(time)


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"output.links": "lit", "channel": {"bounces": 2, "floor": "noise"}},
        {
            "daylight": {"azimuth": 10, "elevation": 20},
            "actors.car0.detectors.front.ambient": None,
            "actors.car0.detectors.front.bandwidth": 1e6,
        },
        {"weather.visibility": 80, "channel": {"scatterings": 2, "floor": "-90 dB"}, "planes.road.roughness": 0.2},
    ],
    ids=["plain", "lit, two bounces", "daylight", "fog and gloss"],
)
def test_one_link_has_the_values_of_the_whole_snapshot(lively, more):
    drive = vvlc.Simulation(lively[0], lively[1] | more)
    drive.advance(1.5)
    now = drive.snapshot()
    for whole in [*now.lit_links(), now.link("car4/head_left", "car0/rear")]:
        for name, value in drive.link(whole.tx, whole.rx)._asdict().items():
            if whole.dc_gain > 0 or name != "cir":
                np.testing.assert_array_equal(value, getattr(whole, name), f"{name} of {whole}")
    found = drive.connection("ahead")
    assert len(now.lit_links()) > 5 and found.active and found.sinr_db > 0
    assert (found.sinr_db, found.ber, found.bit_rate) == (now.sinr_db, now.connection_ber, now.connection_bit_rate)


def test_collisions_are_data(facing):
    body = {"length": 4.5, "width": 2, "height": 1, "reflectivity": 0}
    street = {
        "time": {"duration": 2, "step": 1},
        "walls.end": {"from": [16, -5], "to": [16, 5], "height": 2, "reflectivity": 0},
    }
    drive = vvlc.Simulation(facing, street | {"actors.a": {"body": body, "speed": 10}, "actors.b.body": body})
    drive.advance(0.5)
    assert drive.collisions == [] and drive.pose("a") == ((5, 0, 0), 0, 0, 0, 10)
    drive.advance(1.9)
    # The cars are 4.5 m long.
    assert drive.collisions == [
        (pytest.approx(0.55, abs=0.011), "a", "b"),
        (pytest.approx(1.375, abs=0.011), "a", "end"),
    ]


def test_a_line_of_sight_has_the_exponent_2(facing):
    away = {
        "time": {"duration": 9, "step": 0.1},
        "actors.b": {"heading": 0, "speed": 10, "detectors": {"eye": {"azimuth": 180}}},
    }
    trace = vvlc.simulate(facing, away)
    assert vvlc.fit_path_loss(trace) == pytest.approx((2, 10 * math.log10(math.pi / 1e-4), 0, 0), abs=1e-4)
    assert vvlc.fit_path_loss(vvlc.simulate(facing, away | {"output.links": "lit"}))(50) == pytest.approx(
        trace.path_loss_db[0, 40].item()
    )
    trace["path_loss_db"] = trace.path_loss_db + 3 * (-1) ** trace.time.copy(data=np.arange(91))
    assert vvlc.fit_path_loss(trace).shadowing_db == pytest.approx(3, rel=1e-3)
    assert vvlc.fit_path_loss(vvlc.simulate(facing, away | {"channel.range": 55.5})).dark_share == 45 / 91
    with pytest.raises(vvlc.InputError, match="keeps its distance"):
        vvlc.fit_path_loss(vvlc.simulate(facing))
