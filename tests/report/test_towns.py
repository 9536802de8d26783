"""Maps, traces of lit links, time shards, and masts."""

import h5py
import numpy as np
import pytest
from test_figures import SCENARIOS, numbers

LAMPS = """
actors:
  west: {emitters: {led: {offset: [0, 0, 5], elevation: -90}}}
  east: {position: [12, 3], speed: 1, emitters: {led: {offset: [0, 0, 5], elevation: -90}}}
"""


def floor(step):
    return (
        f"maps: {{floor: {{from: [-5, -4], to: [20, 8], z: 0, step: {step}, elevation: 90, area: 1 cm^2, fov: 90}}}}\n"
    )


def lambertian(x, y):
    """In dB, from a lamp of order 1 that hangs 5 m above the origin."""
    return 10 * np.log10(1e-4 / np.pi * 25 / (x**2 + y**2 + 25) ** 2)


def read_map(report, across, down):
    """x, y and the gain under the pointer, at shares of the map's width and height."""
    image = report.page.locator("#plan .coverage")
    box = image.bounding_box()
    image.hover(position={"x": across * box["width"], "y": down * box["height"]}, force=True)
    return numbers(" ".join(report.readout()[1].values()))


def test_a_map_shows_each_emitter_and_their_sum_at_the_sliders_time(workshop, plot):
    report = plot(workshop.run("time: {duration: 4, step: 1}\nruns: 2\nsweep: {seed: [1, 2]}\n" + floor(1) + LAMPS))
    assert report.figures() == ["plan", "coverage-cdf"] and report.count("#plan .colour-bar") == 1
    report.seek(3)
    x, y, gain = read_map(report, 0.45, 0.2)
    west, east = lambertian(x, y), lambertian(x - 15, y - 3)
    assert (x, y) == (6, 6) and gain == pytest.approx(10 * np.log10(10 ** (west / 10) + 10 ** (east / 10)), abs=0.01)
    report.choose("Emitter", 2)
    assert read_map(report, 0.45, 0.2)[2] == pytest.approx(east, abs=0.01)
    assert report.brightest("#plan .coverage") == pytest.approx([20.5 / 26, 5.5 / 13])

    heading, rows = report.read("coverage-cdf", -68)
    gains = lambertian(*np.meshgrid(np.arange(-5, 21) - 15, np.arange(-4, 9) - 3))
    assert numbers(rows["of the area"]) == pytest.approx([100 * (gains <= numbers(heading)[0]).mean()], abs=1.5)
    report.choose("Map", 1)
    assert report.count("#plan .coverage") == 0 and report.count("#plan .beam") == 2


def test_a_large_map_is_thinned_and_says_so(workshop, plot):
    report = plot(workshop.run("time: {duration: 1.2, step: 0.1}\n" + floor(0.035) + LAMPS))
    assert "A cell of the map is the mean of 2 × 2 points" in report.text("#plan")
    report.choose("Emitter", 1)
    x, y, gain = read_map(report, 0.45, 0.2)
    assert (x, y) == pytest.approx((6.25, 5.6), abs=0.1) and gain == pytest.approx(lambertian(x, y), abs=0.02)


def test_lit_links_are_counted_and_have_no_distance_while_dark(workshop, plot):
    trace = workshop.run(SCENARIOS / "town.yaml", "--set", "time.step=0.5", "--set", "channel.accuracy=draft")
    file = h5py.File(trace)
    tx, rx = file["lit_tx"][0], file["lit_rx"][0]
    ever = len(set(zip(tx[tx >= 0], rx[tx >= 0], strict=True)))
    report = plot(trace)
    assert f"{ever} links ever lit" in report.text("header")
    assert f"the strongest 64 of {ever} links that are ever lit" in report.text("main")

    report = plot(trace, "--tx", "west1/tail_left", "--rx", "east1/rear")
    assert f"holds 1 of {ever} links" in report.text("main")
    emitter, detector = list(file["tx"].asstr()).index("west1/tail_left"), list(file["rx"].asstr()).index("east1/rear")
    is_ours = (tx == emitter) & (rx == detector)
    assert 2 < is_ours.sum() < len(tx) and report.count("#gain rect.dark")
    report.choose("x axis", 1)
    heading, rows = report.read("gain", float(file["lit_distance"][0][is_ours][-1]))
    assert heading.endswith(f"{file['time'][is_ours.any(axis=1)][-1]:.1f} s") and report.count("#gain rect.dark") == 0
    assert numbers(rows["total"]) == pytest.approx([-file["lit_path_loss_db"][0][is_ours][-1]], abs=0.006)


def test_a_time_shard_shows_its_own_times_and_the_street_lamps(workshop, plot):
    trace = workshop.run(SCENARIOS / "street-lamps.yaml", "--set", "time.step=0.1", "--shard", "1/3")
    report, file = plot(trace), h5py.File(trace)
    assert "shard 1/3 of one run" in report.text(".notice")
    report.seek(0)
    assert report.text("#clock") == f"{file['time'][0]:.1f} s" != "0.0 s"
    at = np.abs(file["time"][:] - 3).argmin()
    assert numbers(report.read("sinr", 3)[1]["second"]) == pytest.approx([file["sinr_db"][0, at, 1]], abs=0.006)
    assert report.count("#plan .street-lamp") == report.count("#plan .mast") > 0
