"""`defaults: realistic` against the same keys written by hand, the stored paths, and the sensitivity."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import vvlc

without_warnings = pytest.mark.filterwarnings("error::vvlc.VvlcWarning")

FIRST_TRY = """
defaults: realistic
time: {duration: 5 s, step: 20 ms}
actors:
  leader: {type: car, position: [35, 0], speed: 72 km/h, speed_changes: [{at: 1, to: 0, rate: 8}],
           emitters: [tail_left, tail_right, brake], detectors: [rear]}
  follower: {type: car, speed: 72 km/h, speed_changes: [{at: 2, to: 0, rate: 8}],
             emitters: [head_left, head_right], detectors: [front]}
connections:
  back: {from: leader, to: follower}
  fwd: {from: follower, to: leader}
"""


@pytest.fixture
def stop(tmp_path):
    (path := tmp_path / "stop.yaml").write_text(FIRST_TRY)
    return path


def command(*arguments):
    return subprocess.run([sys.executable, "-m", "vvlc", *arguments], capture_output=True, encoding="utf-8", check=True)


@without_warnings
def test_one_key_gives_what_is_written_by_hand(stop):
    lamp = {"power": "typical", "bandwidth": "2 MHz"}
    eye = {"responsivity": "silicon", "bandwidth": "1 MHz", "ambient": "20 lx"}
    by_hand = {
        "defaults": None,
        "equip.all": {"names": "*", "suspension": "typical", "body": {"material": "car_paint"}},
        "equip.all.panels": ["front_plate", "rear_plate"],
        "actors.leader.emitters": {"tail_left": lamp, "tail_right": lamp, "brake": lamp},
        "actors.leader.emitters.brake": {"pattern": "stop_lamp", "lit": "braking"},
        "actors.follower.emitters": {"head_left": lamp, "head_right": lamp},
        "actors.leader.detectors.rear": eye,
        "actors.follower.detectors.front": eye,
        "connections": {name: {"modulation": "ook"} for name in ("back", "fwd")},
        "planes.road": {"from": [-40, -40], "to": [120, 40], "material": "asphalt"},
        "channel.floor": "noise",
    }
    xr.testing.assert_equal(vvlc.simulate(stop), vvlc.simulate(stop, by_hand))


def test_the_first_try_is_told_briefly_and_without_a_warning(stop):
    ended = command("run", stop, "-o", stop.with_suffix(".h5"))
    lines, trace = ended.stdout.splitlines(), vvlc.load(stop.with_suffix(".h5")).sel(run=0, connection="back")
    assert not ended.stderr and len(lines) <= 25 and "paper" not in ended.stdout and "Left out" not in ended.stdout
    gaps = trace.distance.sel(tx=["leader/tail_left", "leader/brake"], rx="follower/front").min("tx")
    works = gaps.where(trace.connection_outage == 0).max().item()
    assert lines[3].split()[:4:3] == ["back", f"{works:.1f}"] and f"{trace.connection_outage.mean():.1%}" in lines[3]
    assert "follower/head_left -> follower/front" in command("info", stop.with_suffix(".h5"), "--links").stdout

    def left_out(*settings):
        flags = [f"--set={setting}" for setting in ("time.duration=0", *settings)]
        return [
            line
            for line in command("run", stop, "-o", stop.with_suffix(".h5"), *flags).stdout.splitlines()
            if "Left out" in line
        ]

    (line,) = left_out("defaults=null", "actors.leader.suspension=typical")
    assert "a road, car paint" in line and not left_out("defaults=plain")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"planes.road": None, "actors.leader.panels.rear_plate": None, "actors.follower.suspension": None},
        {"actors.leader.body.material": None, "channel.floor": None, "connections.fwd.modulation": None},
        {"actors.leader.emitters.brake.lit": None, "actors.leader.panels": ["rear_plate"], "planes": None},
        {"sweep.actors.leader.position[0]": [35, 90], "sweep.planes.road.material": ["asphalt", "concrete"]},
        {"runs": 3, "random.actors.leader.position[0]": {"uniform": [35, 200]}},
        {"sweep.weather": [{"rain": 5}, {"visibility": 300}], "channel": {"accuracy": "draft", "floor": "-60 dB"}},
        {"daylight": {"azimuth": 90, "elevation": 30}, "actors.leader.body.reflectivity": 0.1},
    ],
)
@pytest.mark.filterwarnings("ignore::vvlc.VvlcWarning")
def test_the_scenario_that_is_shown_gives_the_same(stop, changes):
    trace = vvlc.simulate(stop, {"time.step": 2.5} | changes)
    stop.write_text(trace.attrs["scenario"], encoding="utf-8")
    xr.testing.assert_equal(vvlc.simulate(stop), trace)


def test_any_key_overrides_it(stop):
    def shown(*settings):
        return command("show", stop, *(f"--set={setting}" for setting in settings)).stdout

    assert "wet_asphalt" in shown("planes.road.material=wet_asphalt") and "asphalt" not in shown("planes=null")
    assert "asphalt" not in shown("planes.yard={from: [0, 0], to: [9, 9], reflectivity: 0.2}")
    assert (
        shown("actors.leader.panels.sign={offset: [0, 0, 2], width: 1, height: 1, material: sheeting}").count(
            "number_plate"
        )
        == 4
    )
    assert shown("actors.leader.panels=[rear_plate]").count("number_plate") == 3
    assert "scatterings: auto" in shown("weather.visibility=99") and "scatterings" not in shown("weather.rain=9")
    assert "ambient" not in shown("daylight={azimuth: 0, elevation: 9}")
    # Without a connection, a detector has no receiver, and so no noise.
    assert not any(key in shown("connections=null") for key in ("silicon", "floor"))


@without_warnings
def test_a_recorded_pitch_takes_the_place_of_the_suspension(tmp_path):
    for columns, dives in ("t,x,y,pitch", False), ("t,x,y,lane", True):
        rows = [f"{time},{20 * time - 2 * time**2},0,0" for time in np.arange(0, 3.05, 0.1)]
        (track := tmp_path / "track.csv").write_text("\n".join([columns, *rows]))
        car = {"type": "car", "track": {"file": track}, "emitters": ["head_left"], "detectors": ["front"]}
        trace = vvlc.simulate({"defaults": "realistic", "time": {"duration": 2, "step": 1}, "actors": {"car": car}})
        assert trace.pitch[0, 2].item() == pytest.approx(-2.5 * 4 / 9.81 * dives, abs=0.03)


def test_sumos_vehicles_get_it_too(repository):
    text = command("show", repository / "scenarios/sumo.yaml").stdout
    assert text.count("material: car_paint") == text.count("preset: typical") == text.count("rear_plate") == 3


def test_a_hill_over_the_level_road_gets_a_warning(repository):
    with pytest.warns(vvlc.VvlcWarning, match="climb 3.0 m"):
        vvlc.simulate(repository / "scenarios/hill-crest.yaml", {"planes.road": {}, "time.step": 1})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"planes.puddle": {"from": [10, -1], "to": [12, 1], "material": "water"}}, "no road under it"),
        ({"actors.leader.emitters.brake": {"pattern": {"order": 3}, "spectrum": "red"}}, "default 1 W"),
        ({"actors.follower.detectors.front.passband": ["800 nm", "900 nm"]}, "outside the `passband`"),
    ],
)
def test_a_change_that_undoes_a_default_gets_a_warning(stop, changes, words):
    with pytest.warns(vvlc.VvlcWarning, match=words) as heard:
        vvlc.simulate(stop, changes | {"time.step": 1})
    assert len(heard) == 1


@without_warnings
def test_commands_that_leave_the_road_get_a_warning(stop):
    cruising = {"actors.leader.speed_changes": None, "actors.follower.speed_changes": None}
    sign = {"planes": {"road": {}, "canopy": {"from": [0, 9], "to": [9, 12], "z": 4, "reflectivity": 0.3}}}
    vvlc.Simulation(stop, cruising | sign).advance(5)
    drive = vvlc.Simulation(stop, cruising)
    drive.change_speed("leader", to=40, rate=10)
    # The plan ends at 135 m, so the road ends at 180 m. The leader is at 95 m after 2 s, and at 160 m 1.625 s later.
    with pytest.warns(vvlc.VvlcWarning, match="t = 3.64 s, `leader` comes to the end of the road"):
        drive.advance(5)


def test_a_link_under_the_floor_is_not_passed_off_as_dark(stop):
    away = {"actors.leader.speed_changes": None, "actors.follower.speed": 0, "actors.follower.speed_changes": None}
    away |= {
        "connections": None,
        "actors.follower.emitters": None,
        "actors.follower.detectors.front.ambient": "daylight",
    }
    trace = vvlc.simulate(stop, away, output=stop.with_suffix(".h5"))
    assert "under `channel.floor`" in command("info", stop.with_suffix(".h5")).stdout
    with pytest.warns(vvlc.VvlcWarning, match="channel.floor"):
        vvlc.fit_path_loss(vvlc.link(trace, "leader/tail_left", "follower/front"))


def test_changes_of_a_hopeless_connection_are_not_called_small(stop):
    far = "--set=actors.leader.position=[900, 0]"
    printed = command("sensitivity", stop, far, "--set=connections.fwd=null").stdout
    assert "SINR of back is under -10 dB" in printed and "Under 0.1" not in printed


CORNER = {"scene": "built_up_corner", "time": {"start": 2, "duration": 0}, "channel": {"delay_step": "0.2 ns"}}
MIRROR = {"from": [-40, -0.5], "to": [-1, -0.5], "height": 3, "material": "mirror"}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"channel.bounces": 2, "time.start": 3.9},
        {"channel.bounces": 2, "walls.glass": MIRROR, "walls.W2.material": "mirror"},
        {"weather.visibility": 60, "channel": {"scatterings": 1, "bounces": 0, "accuracy": "draft"}},
        {"walls.W2.scatterers.count": 2000},
    ],
    ids=["one bounce", "two and a line of sight", "mirrors", "fog", "point scatterers"],
)
@pytest.mark.filterwarnings("ignore::vvlc.VvlcWarning")
def test_paths_are_drawn_by_their_gain_and_change_nothing(changes):
    plain, trace = (vvlc.simulate(CORNER, changes | {"output.paths": count}) for count in (0, 1000))
    xr.testing.assert_equal(trace[list(plain.data_vars)], plain)
    link = trace.sel(run=0, tx="tx/head_left", rx="rx/front").isel(time=0)
    assert link.path_gain.sum().item() == pytest.approx(link.dc_gain.item(), rel=1e-5)
    # The share of the light that has arrived by each delay is that of the taps.
    delays = np.quantile(link.path_delay.dropna("path"), [0.2, 0.5, 0.8]) + 0.3e-9
    of_paths = [link.path_gain.where(link.path_delay < delay).sum() / link.dc_gain for delay in delays]
    np.testing.assert_allclose(
        of_paths, np.interp(delays - 0.1e-9, link.delay, link.cir.cumsum()) / link.dc_gain.item(), atol=0.04
    )

    def placed(actor, forward, left, up):
        turn = np.exp(1j * np.radians(link.heading.sel(actor=actor).item())) * complex(forward, left)
        return link.position.sel(actor=actor).values + [turn.real, turn.imag, up]

    turned = link.dropna("path", subset=["path_first_turn"])
    points = [
        placed("tx", 2.25, 0.63, 0.65),
        turned.path_first_turn.values,
        turned.path_last_turn.values,
        placed("rx", 2.25, 0, 0.75),
    ]
    lengths = sum(np.linalg.norm(points[leg + 1] - points[leg], axis=-1) for leg in range(3))
    np.testing.assert_allclose(lengths, turned.path_delay * 299792458, atol=0.01)


@pytest.mark.filterwarnings("ignore::vvlc.VvlcWarning")
def test_lists_and_threads_hold_the_same_paths(town):
    whole = vvlc.simulate(town, {"output": {"paths": 5, "rays": False}}, threads=1)
    lit = vvlc.simulate(town, {"output": {"paths": 5, "links": "lit"}}, threads=3)
    names, ends = (
        ["path_gain", "path_delay", "path_first_turn", "path_last_turn"],
        (["car0/head_left", "car3/head_left"], "car1/rear"),
    )
    for name in names:
        np.testing.assert_array_equal(vvlc.link(lit, *ends)[name], vvlc.link(whole, *ends)[name])
    assert np.isfinite(vvlc.link(lit, *ends).path_last_turn).any()


@without_warnings
def test_each_effect_is_that_of_the_same_change_by_hand(stop):
    lamps = {"leader": ["tail_left", "tail_right", "brake"], "follower": ["head_left", "head_right"]}
    eyes = "actors.leader.detectors.rear", "actors.follower.detectors.front"

    def aimed(degrees):
        return {f"actors.{car}.emitters.{lamp}.elevation": degrees for car, own in lamps.items() for lamp in own}

    by_hand = {
        "lamps aimed 0.5° higher": aimed(0.5),
        "lamps aimed 0.5° lower": aimed(-0.5),
        "the other model of a low beam": {
            f"actors.follower.emitters.{lamp}.pattern": "us_low_beam" for lamp in lamps["follower"]
        },
        "a wet road": {"planes.road.material": "wet_asphalt"},
        "one more bounce": {"channel.bounces": 2},
        "no suspension": {f"actors.{car}.suspension": None for car in lamps},
        "ten times the ambient light": {f"{eye}.ambient": "200 lx" for eye in eyes},
        "a tenth of the ambient light": {f"{eye}.ambient": "2 lx" for eye in eyes},
    }
    found, before = vvlc.sensitivity(stop, times=6), vvlc.simulate(stop, {"time.step": 1}).sinr_db.clip(-10)
    assert set(found.change) == set(by_hand) and found.shift_db.abs().is_monotonic_decreasing
    for effect in found.itertuples():
        after = vvlc.simulate(stop, {"time.step": 1} | by_hand[effect.change]).sinr_db.clip(-10)
        shifts = (after - before).sel(run=0, connection=effect.target)
        wanted = [shifts[abs(shifts).values.argmax()], shifts.mean(), shifts.sel(time=effect.time)]
        np.testing.assert_allclose([effect.shift_db, effect.mean_db, effect.shift_db], wanted, atol=0.01)
    assert command("sensitivity", stop, "--times=6").stdout.splitlines()[1].startswith(found.change[0])


@pytest.mark.filterwarnings("ignore::vvlc.VvlcWarning")
def test_without_connections_it_follows_the_links(facing):
    day = {"daylight": {"azimuth": 180, "elevation": 20}, "actors.b.detectors.eye.bandwidth": 1e5}
    found = vvlc.sensitivity(facing, day).set_index("change")
    # The sun's shot noise is all that counts.
    assert found.shift_db["ten times the ambient light"] == pytest.approx(-10, abs=0.01) and set(found.figure) == {
        "SNR"
    }
    fog = {"weather.visibility": 20, "time.duration": 0}
    gains = [vvlc.simulate(facing, fog | {"channel.scatterings": most}).dc_gain.item() for most in (0, "auto")]
    first = vvlc.sensitivity(facing, fog).iloc[0]
    assert (first.change, first.target) == ("scattering in the fog", "a/lamp -> b/eye")
    assert first.shift_db == pytest.approx(10 * np.log10(gains[1] / gains[0]), abs=0.1)
    with pytest.raises(vvlc.InputError, match="nothing to compare"):
        vvlc.sensitivity(facing, {"actors.b.heading": 0})
