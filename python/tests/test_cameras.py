"""Lamps' images against closed forms, and the errors in frames against the SNR."""

import math

import numpy as np
import pytest
import xarray as xr

import vvlc

PHOTONS = 550e-9 / (6.62607015e-34 * 299792458)
#: The default camera: pixels in a radian, and the electrons of one exposure for each W/m².
FOCAL, PER_IRRADIANCE = 2000, 0.5 * math.pi * 1.5e-3**2 * 100e-6 * PHOTONS
#: What a lamp of 1 mW and order 1 gives on its axis, 20 m away.
AHEAD = PER_IRRADIANCE * 1e-3 / (math.pi * 20**2)


@pytest.fixture
def studio():
    """A lamp of 40 by 20 pixels on the axis of a camera."""
    lamp = {"size": [0.4, 0.2], "power": "1 mW", "offset": [0, 0, 1]}
    actors = {"a": {"position": [20, 0], "heading": 180, "emitters": {"lamp": lamp}}}
    return {"time": {"duration": 0}, "actors": actors | {"b": {"cameras": {"eye": {"offset": [0, 0, 1]}}}}}


def image(scenario, overrides=None):
    return vvlc.simulate(scenario, overrides).sel(run=0, camera="b/eye", tx="a/lamp").isel(time=0)


def test_a_lamp_on_the_axis(studio):
    found = image(studio)
    np.testing.assert_allclose([*found.image_centre, *found.image_size], [960, 540, 40, 20])
    pixel = AHEAD / 800
    assert float(found.pixel_electrons) == pytest.approx(pixel, rel=1e-5)
    assert float(found.pixel_snr_db) == pytest.approx(10 * math.log10(pixel**2 / (pixel + 9)), abs=1e-4)
    # Twenty rows take 300 µs, which is three exposures.
    assert found.camera_bit_rate == 3 * 30
    assert image(studio, {"actors.b.cameras.eye.exposure": "1 us"}).camera_bit_rate == 10 * 30
    assert image(studio, {"actors.b.cameras.eye.row_time": 0}).camera_bit_rate == 15


def test_a_lamp_aside_is_turned_and_dimmed_by_fog(studio):
    found = image(studio, {"actors.a.position": [20, 5], "actors.a.heading": 220, "weather.visibility": 100})
    distance, turn = math.hypot(20, 5), math.radians(40)
    ends = [960 - FOCAL * (5 + side * math.cos(turn)) / (20 - side * math.sin(turn)) for side in (0.2, -0.2)]
    np.testing.assert_allclose(found.image_centre, [460, 540], atol=1e-3)
    np.testing.assert_allclose(found.image_size, [ends[1] - ends[0], 400 / (20 - 0.2 * math.sin(turn))], rtol=1e-5)
    clear = AHEAD * math.cos(turn - math.atan(5 / 20)) * (20 / distance) ** 3
    assert float(found.image_electrons) == pytest.approx(clear * math.exp(-3.912 * distance / 100), rel=1e-4)


def test_a_tilted_image_is_as_bright_as_an_upright_one(studio):
    for size in [0.4, 0.2], [0.4, 0.005]:
        lamps = [{"actors.a.emitters.lamp": {"size": size, "roll": roll}} for roll in (0, 30)]
        upright, tilted = (image(studio, lamp) for lamp in lamps)
        assert float(tilted.pixel_electrons) == pytest.approx(float(upright.pixel_electrons), rel=1e-5)
        assert float(tilted.image_size[1]) == pytest.approx(100 * (size[0] / 2 + size[1] * 0.75**0.5), rel=1e-5)
    trace = vvlc.simulate(studio, {"actors.a.emitters.lamp.roll": 30})
    picture = vvlc.frame(trace, "b/eye", noise=False)
    np.testing.assert_allclose([picture.sum(), picture.max()], [AHEAD, AHEAD / 800], rtol=1e-4)


@pytest.mark.parametrize("kind", ["wall", "mesh", "body"])
def test_a_lamp_that_is_partly_hidden(studio, tmp_path, kind):
    # From the camera, an edge 5 cm left of the axis and half way hides the left quarter.
    (mesh := tmp_path / "screen.obj").write_text("v 10 .05 0\nv 10 3 0\nv 10 3 3\nv 10 .05 3\nf 1 2 3 4\n")
    body = {"position": [10.005, 1.05], "body": {"length": 0.01, "width": 2, "height": 3, "reflectivity": 0}}
    screens = {
        "wall": {"walls.it": {"from": [10, 0.05], "to": [10, 3], "height": 3, "reflectivity": 0}},
        "mesh": {"meshes.it": {"file": str(mesh), "up": "z", "reflectivity": 0}},
        "body": {"actors.it": body},
    }
    found = image(studio, screens[kind])
    np.testing.assert_allclose([*found.image_centre, *found.image_size], [965, 540, 30, 20], atol=0.02)
    assert float(found.image_electrons) == pytest.approx(0.75 * AHEAD, rel=1e-3)
    hidden = image(studio, screens[kind] | {"actors.a.position": [20, 1]})
    assert hidden.image_centre.isnull().all() and hidden.pixel_electrons == hidden.camera_bit_rate == 0


def test_the_edge_of_the_sensor_cuts_an_image(studio):
    found = image(studio, {"actors.a.position": [20, 9.6]})
    np.testing.assert_allclose([*found.image_centre, *found.image_size], [10, 540, 20, 20], atol=1e-3)
    assert image(studio, {"actors.b.heading": 180}).image_centre.isnull().all()


def test_a_point_spreads_over_the_blur(studio):
    with pytest.warns(vvlc.VvlcWarning, match="size"):
        found = image(studio, {"actors.a.emitters.lamp.size": None})
    assert float(found.pixel_electrons) == pytest.approx(AHEAD / (math.tau * (0.7**2 + 1 / 12)), rel=1e-5)
    assert found.image_too_small and found.camera_bit_rate == 15


def test_the_sky_adds_its_photons_and_the_well_limits_the_snr(studio):
    day = {"daylight": {"azimuth": 0, "elevation": 80, "direct": 0, "diffuse": 100}, "actors.a.position": [20, 0, 2]}
    found = image(studio, day)
    # Of the 1000 W/m² of ASTM G173's global spectrum, 430 lie from 400 to 700 nm, with 1.977 mmol/s of photons.
    radiance = 100 / math.pi * 1.977e-6 * 6.022e23
    background = 0.5 * math.pi * radiance / 16 * 3e-6**2 * 100e-6
    assert float(found.pixel_background) == pytest.approx(background, rel=0.02)
    bright = image(studio, day | {"actors.a.emitters.lamp.power": 10})
    half = (10_000 - float(found.pixel_background)) / 2
    assert bright.image_saturated and not found.image_saturated
    assert float(bright.pixel_snr_db) == pytest.approx(10 * math.log10(half**2 / (10_009 - half)), abs=1e-3)


def test_the_image_follows_the_dive_of_the_car(repository):
    upright = {"actors.follower.cameras.front.roll": 0, "actors.leader.suspension": None}
    level, diving = (
        vvlc.simulate(repository / "scenarios/camera.yaml", upright | more).sel(time=3.5, method="nearest").squeeze()
        for more in ({"actors.follower.suspension": None}, {})
    )
    rise = float((level - diving).image_centre.sel(uv="v"))
    gap = float(level.position[0, 0] - level.position[1, 0]) - 4.5
    # The camera turns down with the body, and sinks as it is 2.25 m ahead of the centre.
    assert rise == pytest.approx(-4000 * math.radians(diving.pitch[1]) * (1 + 2.25 / gap), rel=0.05)


@pytest.fixture
def filmed(town):
    actors = {name: actor | {"cameras": ["front", "rear"]} for name, actor in town["actors"].items()}
    return town | {"actors": actors, "output": {"cir": False}, "sweep": {"actors.car0.speed": [9, 4]}}


@pytest.mark.filterwarnings("ignore::vvlc.VvlcWarning")
def test_lists_and_steps_hold_the_same_images(filmed):
    whole, lit = (vvlc.simulate(filmed, {"output.links": links}) for links in ("all", "lit"))
    assert lit.sizes["seen"] < whole.sizes["camera"] * whole.sizes["tx"] / 5
    for camera in whole.camera.values:
        listed, every = vvlc.images(lit, camera), vvlc.images(whole, camera)
        assert listed.pixel_electrons.sum() == pytest.approx(every.pixel_electrons.sum())
        xr.testing.assert_equal(listed.reset_coords(drop=True), every.sel(tx=listed.tx).reset_coords(drop=True))
    for index, now in enumerate(vvlc.Simulation(filmed, run=1)):
        np.testing.assert_array_equal(now.image_centre, whole.image_centre[1, index])
    frames = [vvlc.frame(trace.sel(run=0), "car0/front", 1.0) for trace in (whole, lit)]
    assert frames[0].max() > 1000
    np.testing.assert_array_equal(*frames)


def test_a_frame_holds_the_electrons_of_the_image(studio):
    for size in [0.4, 0.2], [0.004, 0.002]:
        trace = vvlc.simulate(studio, {"actors.a.emitters.lamp.size": size, "actors.a.position": [20, 0.005, 0.005]})
        picture = vvlc.frame(trace, "b/eye", noise=False)
        assert float(picture.sum()) == pytest.approx(AHEAD, rel=1e-4)
        assert float(picture.max()) == pytest.approx(trace.pixel_electrons.item(), rel=0.01)
        centre = [float((picture * (picture[axis] + 0.5)).sum() / picture.sum()) for axis in "uv"]
        np.testing.assert_allclose(centre, [959.5, 539.5], atol=1e-3)


def test_a_slow_lamp_weakens_the_stripes(studio):
    lamp = {"size": [6, 6], "power": 55, "bandwidth": 1 / 300e-6}
    trace = vvlc.simulate(studio, {"actors.a.emitters.lamp": lamp, "actors.b.cameras.eye.exposure": "15 us"})
    rows = vvlc.frame(trace, "b/eye", 0, {"a/lamp": [2, 0]}, 1 / 150e-6, window=((960, 961), (300, 780)), noise=False)
    mean, swing = abs(np.fft.rfft(rows.values[:, 0])[[0, 24]])
    # A square wave of 20 rows, or 300 µs, is at the lamp's bandwidth. Each exposure averages over one row.
    assert swing / mean == pytest.approx(2 / math.pi * np.sinc(1 / 20) / 2**0.5, rel=1e-3)


def test_a_passing_lamp_leans_and_smears(studio):
    moving = {"time": {"duration": 0.04, "step": 0.02}, "actors.a.heading": 90, "actors.a.speed": 30}
    lamp = {"actors.a.emitters.lamp": {"azimuth": 90, "size": [0.1, 1]}, "actors.b.cameras.eye.exposure": "4 ms"}
    rows = vvlc.frame(vvlc.simulate(studio, moving | lamp), "b/eye", noise=False).sel(v=[500, 580])
    shares = rows / rows.sum("u")
    centres = (shares * (rows.u + 0.5)).sum("u")
    # It moves left by 3,000 pixels a second, which is 12 in an exposure.
    np.testing.assert_allclose(centres, 960 - 3000 * (rows.v * 15e-6 + 2e-3), atol=0.01)
    variance = (shares * (rows.u + 0.5 - centres) ** 2).sum("u")
    np.testing.assert_allclose(variance, (10**2 + 12**2 + 1) / 12 + 0.7**2, rtol=0.01)


def test_the_errors_in_stripes_agree_with_the_snr(studio):
    # A bit lasts two rows, and the first of them is exposed within it.
    camera = {"exposure": "15 us", "blur": 0, "read_noise": 10}
    trace = vvlc.simulate(
        studio, {"actors.a.emitters.lamp": {"size": [6, 6], "power": 55}, "actors.b.cameras.eye": camera}
    )
    bits = np.random.default_rng(1).random(540) < 0.5
    picture = vvlc.frame(
        trace, "b/eye", waveforms={"a/lamp": bits}, sample_rate=1 / 30e-6, window=((670, 1250), (250, 830))
    )
    errors = (picture.values[::2] > trace.pixel_electrons.item()) != bits[125:415, None]
    expected = math.erfc(10 ** (trace.pixel_snr_db.item() / 20) / 2**0.5) / 2
    assert 0.01 < expected < 0.1
    # The SNR takes the mean of the noise in dark and bright chips. The count has a standard error of 2%.
    assert errors.mean() == pytest.approx(expected, rel=0.07)
    again, other = (vvlc.frame(trace, "b/eye", window=((0, 9), (0, 9)), seed=seed) for seed in (0, 1))
    assert (again == vvlc.frame(trace, "b/eye", window=((0, 9), (0, 9)))).all() and (again != other).all()


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("exposure", "40 ms", "the exposure takes 40 ms, but a frame lasts only 33.3"),
        ("row_time", "40 us", "reading 1080 rows takes 43.2 ms"),
        ("pixels", [640], "columns and the rows"),
        ("focal_length", 6, "mm"),
        ("f_number", 0.2, "0.5"),
        ("efficiency", 50, "%"),
    ],
)
def test_a_camera_that_cannot_exist_is_refused(studio, key, value, words):
    with pytest.raises(vvlc.InputError, match=f"(?s)cameras.eye.{key}.*{words}"):
        vvlc.simulate(studio, {f"actors.b.cameras.eye.{key}": value})


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"camera": "b/ear"}, "no camera 'b/ear'"),
        ({"time": 1}, "outside the trace"),
        ({"waveforms": {"a/lamp": [0, 2]}}, "sample_rate"),
        ({"waveforms": {"a/lump": [0, 2]}, "sample_rate": 1}, "no emitter"),
        ({"waveforms": {"a/lamp": [-1, 1]}, "sample_rate": 1}, "negative"),
        ({"window": ((2000, 2100), (0, 5))}, "window"),
    ],
)
def test_a_frame_says_what_is_wrong(studio, arguments, words):
    with pytest.raises(vvlc.InputError, match=words):
        vvlc.frame(vvlc.simulate(studio), **({"camera": "b/eye"} | arguments))
