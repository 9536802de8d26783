"""Each recipe of docs/recipes.md is run alone, as it stands on the page, and its result is checked by another route."""

import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import vvlc

DOCS = Path(__file__).parents[2] / "docs"
START, *SECTIONS = re.split(r"^## ", (DOCS / "recipes.md").read_text(encoding="utf-8"), flags=re.MULTILINE)
RECIPES = dict(section.split("\n", 1) for section in SECTIONS)

pytestmark = pytest.mark.filterwarnings("error::vvlc.VvlcWarning")


@pytest.fixture
def recipe(tmp_path):
    def follow(title):
        _, variables = runpy.run_path(DOCS / "redraw.py")["run"](START + RECIPES[title], tmp_path, tmp_path)
        (figure,) = tmp_path.glob("figures/*.png")
        assert (DOCS / "figures" / figure.name).exists()
        return SimpleNamespace(**variables)

    return follow


def test_every_recipe_has_a_test():
    assert re.findall(r'recipe\("(.*?)"\)', Path(__file__).read_text(encoding="utf-8")) == list(RECIPES)


def test_path_loss_follows_the_inverse_square_law_on_the_lamps_axis(recipe, tmp_path):
    made = recipe("Path loss against distance")
    links = made.trace.sel(tx="sender/head_right", rx="receiver/rear")
    on_axis = {"actors.receiver.position": [10, -0.63, -0.1], "planes": None}
    ahead = vvlc.simulate(tmp_path / "away.yaml", on_axis).sel(tx="sender/head_right")
    assert vvlc.fit_path_loss(ahead).exponent == pytest.approx(2, abs=1e-4)
    left, _, right = links.path_loss_db.sel(time=10).values
    assert left - right > 10
    # The residuals of a least-squares fit have no mean, and do not follow the distance.
    far = made.link.isel(time=slice(20, None))
    rest = (far.path_loss_db - made.fit(far.distance)).values
    assert [rest.mean(), rest @ np.log(far.distance.values), rest.std()] == pytest.approx(
        [0, 0, made.fit.shadowing_db], abs=0.01
    )


def test_range_follows_from_the_noise_of_each_light(recipe):
    made = recipe("Range by day and night")
    # Shot noise in A² at 1 MHz for each preset's current, and the thermal noise.
    noise = 2 * 1.602e-19 * 0.562 * 1e6 * np.array([51e-6, 740e-6, 5100e-6]) + 0.7e-18
    # A BER of 10⁻³ needs an SNR of 9.8 dB. The last link is in the sun.
    wanted = [made.link.distance.where(made.link.snr_db + db >= 9.8).max() for db in 10 * np.log10(noise[2] / noise)]
    # The ranges are found in steps of 1 m.
    np.testing.assert_allclose(list(made.ranges.values()), wanted, atol=1)


def test_range_grows_with_the_lens_and_falls_with_the_weather(recipe):
    clear, rain, fog = (found.values for found in recipe("Range against aperture").ranges.values())
    assert all(np.diff(clear) > 0)
    assert all(fog[1:] < rain[1:])
    # At the end of the range the same light arrives, so rain of 9.3 dB/km takes away what the shorter distance gives.
    np.testing.assert_allclose(rain * 10 ** (9.3e-3 * rain / 20), clear, atol=7)


def test_the_lamp_limits_the_rate_nearby_and_the_noise_far_away(recipe):
    equalized, plain, _ = (found.values for found in recipe("The highest bit rate").highest.values())
    # The eye of a first-order lamp closes where p₀ = 1/2, which is at 6.5 times its bandwidth.
    assert 0.85 < plain[0] / (6.5 * 2e6) < 1.15
    assert equalized[0] > 1.3 * plain[0]
    assert equalized[14] == pytest.approx(plain[14], rel=0.15)


def test_the_quadrants_give_the_bearing(recipe):
    found = recipe("The bearing from a quadrant photodiode")
    true = found.trace.arrival_azimuth.sel(rx="car/right_up").values
    assert np.ptp(true) > 9
    np.testing.assert_allclose(found.bearing, true, atol=0.03)


def test_the_stripes_hold_the_message(recipe):
    found = recipe("A message in a camera's stripes")
    assert found.message == "V"
    # The lamp is 0.3 m long, a radian has 4,000 pixels, and a bit takes two rows in each of 30 frames.
    rows = found.lamp.image_size.sel(uv="v")[20:]
    np.testing.assert_array_equal(found.lamp.camera_bit_rate[20:], 30 * (rows // 2))
    # A diving car moves its lamp or camera by up to 5 cm.
    np.testing.assert_allclose(1200 / rows, -found.gap[20:], atol=0.1)


def test_the_map_has_the_links_gain_and_the_cars_shadow(recipe, tmp_path):
    made = recipe("A coverage map")
    before, inside, behind = made.gain.sel(map_road_y=0, map_road_x=[37.5, 40, 45]).values
    # This puts the car's own detector on the first point.
    fine = {"time.duration": 0, "channel": {"floor": None, "accuracy": "fine"}, "maps.road": made.grid | {"step": 11.5}}
    fine |= {"maps.road.from": [37.5, 0], "actors.receiver.position": [39.7501, 0]}
    links = vvlc.simulate(tmp_path / "away.yaml", fine)
    assert links.map_road.sum("tx")[0, 0, 0, 0].item() == pytest.approx(links.dc_gain.sum().item(), rel=1e-3)
    # This is the stated accuracy with a glossy road.
    assert before == pytest.approx(links.dc_gain.sum().item(), rel=0.023)
    assert inside == 0 and behind < before / 100


def test_packets_are_lost_only_with_interference(recipe):
    disturbed, alone = (line.get_ydata() for line in recipe("Interference and packet loss").bottom.lines)
    assert alone.max() < 1e-6 and disturbed.max() > 99 and disturbed[[0, -1]].max() < 1e-6


def test_handovers_lie_halfway_between_the_lamps(recipe):
    np.testing.assert_allclose(recipe("Handover").handovers, [15, 45], atol=0.21)


def test_the_nose_settles_at_its_static_dive(recipe):
    made = recipe("A braking dive")
    assert made.trace.pitch.sel(actor="follower").sel(time=3.4, method="nearest") == pytest.approx(
        -2.5 * 8 / 9.80665, abs=0.02
    )
    rigid, diving = (line.get_ydata() for line in made.bottom.lines)
    assert np.ptp(rigid) < 0.01 and diving.min() < rigid[0] - 15


def test_each_ambient_light_gets_the_same_realizations(recipe):
    night, daylight, sun = recipe("A Monte Carlo study").study.sinr_db.values
    assert len(set(night)) == 300
    np.testing.assert_allclose(daylight - sun, 10 * np.log10(5100 / 740), atol=0.05)


def test_the_warned_car_stops_within_its_braking_distance(recipe):
    made = recipe("A closed loop")
    warned = np.flatnonzero(np.diff(made.speeds) < 0)[0]
    assert made.speeds[-1] == 0 and made.gaps[-1] > 0
    assert made.gaps[warned] - made.gaps[-1] == pytest.approx((50 / 3.6) ** 2 / (2 * 6), abs=0.05)


def test_capacity_is_that_of_the_flat_matrix_behind_the_lamps_filter(recipe):
    near = recipe("MIMO capacity").trace.isel(time=10)
    amplitudes = 10 ** (near.snr_db.values.astype(float) / 20)
    passed = 1 / (1 + (np.linspace(0, 1e6, 501) / 2e6) ** 2)
    flat = (
        1e6
        * np.log2(
            np.linalg.det(np.eye(2) + np.e / (2 * np.pi) * np.multiply.outer(passed, amplitudes @ amplitudes.T))
        ).mean()
    )
    assert amplitudes.shape == (2, 2) and vvlc.capacity(near).item() == pytest.approx(flat, rel=1e-3)


def test_the_maps_houses_hide_the_cars_and_reflect(recipe):
    link = recipe("A street from OpenStreetMap").link
    direct, reflected = link.bounce_gain.T.values
    assert {"201", "202", "203", "204"} <= set(link.component.values)
    assert direct[0] == 0 and direct[-1] > 0 and reflected.min() > 0


def test_the_log_gives_the_centres_of_the_bodies(recipe):
    position = recipe("An OpenSCENARIO drive").trace.position.isel(time=[0, -1]).sel(actor="Target")
    # The log has the rear axle, which is 1.4 m behind the centre.
    np.testing.assert_allclose(position, [[26.4, -1.75, 0], [158.4, -5.25, 0]], atol=1e-5)


def test_a_log_whose_clock_is_set_back_gives_each_time_once(tmp_path, monkeypatch):
    lines = (DOCS.parent / "scenarios/data/esmini.csv").read_text(encoding="utf-8").splitlines(keepends=True)
    (tmp_path / "scenarios/data").mkdir(parents=True)
    (tmp_path / "scenarios/data/esmini.csv").write_text("".join(lines[:20] + lines[15:]), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    conversion = RECIPES["An OpenSCENARIO drive"].split("```python")[1].split("\nactors =")[0]
    exec(conversion, {"np": np})
    times = np.loadtxt("tracks.csv", delimiter=",", skiprows=1, usecols=0)
    np.testing.assert_array_equal(times, np.repeat(np.arange(25) / 4, 2))


def test_the_table_has_the_angles_of_its_positions(recipe):
    rows = recipe("A table for ns-3 or Veins").rows
    x, y = rows["actors.receiver.position[0]"], rows["actors.receiver.position[1]"]
    assert len(rows) == 20 * 9
    np.testing.assert_allclose(rows["departure_azimuth"], np.degrees(np.arctan2(y, x)), atol=1e-4)


def test_the_picture_of_the_low_beam_has_its_hot_spot_low_on_the_right():
    h, v, per_steradian = runpy.run_path(DOCS / "beams.py")["intensity"]("low_beam")
    peak, axis = per_steradian.argmax(), np.hypot(h, v).argmin()
    assert 1 < h.flat[peak] < 2 and -1.5 < v.flat[peak] < -0.5
    assert 423 * per_steradian.flat[axis] == pytest.approx(240, rel=0.1)
