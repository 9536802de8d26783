"""Distance axes, overlays, CDFs and swept keys on the page, against the trace."""

import re
import shutil

import h5py
import numpy as np
import pytest
from test_figures import CORNER, SCENARIOS, numbers

APPROACH = """
time: {duration: 4, step: 0.1}
actors:
  car: {speed: 10, emitters: {low: {offset: [0, 0, 1]}, back: {offset: [-3, 0, 1]}}}
  mast: {position: [50, 0], heading: 180, detectors: {eye: {offset: [0, 0, 1], area: 1 cm^2, fov: 60}}}
"""


def corners(curve):
    """The pixels of a path of straight lines."""
    return np.array(re.findall(r"[ML](\S+) (-?[\d.]+)", curve.get_attribute("d")), dtype=float)


def test_gain_against_distance_follows_the_inverse_square_law(workshop, plot):
    report = plot(workshop.run(APPROACH))
    report.choose("x axis", 1)
    heading, rows = report.read("gain", 20)
    assert heading == "20.00 m · 3.0 s"
    assert numbers(rows["total"]) == pytest.approx([10 * np.log10(1e-4 / np.pi / 20**2)], abs=0.006)
    # Each link is at its own distance, so the two agree.
    assert set(report.read("compare-gain", 20)[1].values()) == {f"{rows['total']} at 20.00 m"}
    report.page.locator("#gain svg").click(position={"x": report.pixel("gain", 40), "y": 100})
    assert report.text("#clock") == "1.0 s"

    report.choose("x axis", 2)
    x, y = corners(report.page.locator("#gain .curve").first).T
    assert len(x) == 41 and y == pytest.approx(np.polyval(np.polyfit(x, y, 1), x), abs=0.15)


def test_links_are_added_to_the_overlay_and_removed(workshop, plot):
    trace = workshop.run(CORNER)
    report, loss = plot(trace), h5py.File(trace)["path_loss_db"][0, 7]
    report.page.get_by_label("Remove tx/e2 → rx/d1").click()
    assert report.count("#compare-gain .curve") == report.count("#gain-cdf .curve") == 3
    report.choose("Add", 1)
    rows = report.read("compare-gain", 0.7)[1]
    for (rx, tx), value in np.ndenumerate(loss):
        assert numbers(rows[f"tx/e{tx + 1} → rx/d{rx + 1}"]) == pytest.approx([-value], abs=0.006)


def test_runs_are_overlaid_by_component(workshop, plot):
    trace = workshop.run(SCENARIOS / "wet-road.yaml", "--set", "time.step=1")
    report, road = plot(trace), h5py.File(trace)["component_gain"][:, 2, 1, 0, 0]
    report.page.get_by_label("Component", exact=True).select_option("2")
    rows = report.read("compare-gain", 2)[1]
    assert list(rows) == ["soaked_asphalt", "wet_asphalt", "asphalt"]
    assert numbers(" ".join(rows.values())) == pytest.approx(10 * np.log10(road), abs=0.006)


def test_connections_into_different_detectors_are_overlaid(workshop, plot):
    side = "actors.car.detectors.front={elevation: 45, bandwidth: 1 MHz, ambient: night}"
    connections = "connections={ahead: {from: lamp3, to: car/front}}"
    trace = workshop.run(SCENARIOS / "street-lamps.yaml", "--set", "time.step=0.1", "--set", side, "--set", connections)
    report = plot(trace)
    report.choose("Overlay", 1)
    rows = report.read("compare-sinr", 4)[1]
    assert numbers(rows["ahead"]) == pytest.approx([h5py.File(trace)["sinr_db"][0, 40, 3]], abs=0.006)
    assert len(rows) == 4 and len(set(report.figures())) == len(report.figures())


def test_a_cdf_counts_every_run_and_the_dark_snapshots(workshop, plot):
    scenario = APPROACH + "runs: 40\nrandom: {actors.car.speed: {uniform: [5, 20]}}"
    trace = workshop.run(scenario)
    report, gains = plot(trace), -h5py.File(trace)["path_loss_db"][:, :, 0, 0]
    assert np.isinf(gains).mean() > 0.05
    for level in -78, -74, -65:
        heading, rows = report.read("gain-cdf", level)
        share = (gains <= numbers(heading)[0]).mean()
        assert numbers(rows["car/low → mast/eye"]) == pytest.approx([100 * share], abs=1)


def test_every_component_in_the_legend_is_within_the_axes(workshop, plot):
    report = plot(workshop.run(SCENARIOS / "tunnel.yaml", "--set", "time.step=1", "--set", "channel.accuracy=draft"))
    box = report.page.locator("#gain clipPath rect")
    bottom = float(box.get_attribute("y")) + float(box.get_attribute("height"))
    curves = report.page.locator("#gain .curve").all()
    assert len(curves) == report.count("#gain .legend") == 7
    assert all(corners(curve)[-1, 1] < bottom for curve in curves)
    report.page.get_by_role("button", name="Total only").click()
    assert report.count("#gain .curve") == 1


def test_swept_keys_have_words_units_ordered_colours_and_dashes(workshop, plot):
    # The bandwidth leaves the gain as it is, so all four curves are equal.
    sweep = """
sweep:
  actors.mast.position[0]: [50, 60, 70, 80, 90]
  actors.mast.detectors.eye.bandwidth: [5e6, 1e6, 2e7, 2e6]
"""
    report = plot(workshop.run(APPROACH + sweep))
    words = report.page.locator("#study-gain text").all_text_contents()
    assert {"Position x of mast (m)", "Bandwidth of eye of mast:", "20 MHz"} <= set(words)
    curves = report.page.locator("#study-gain .curve").all()
    lightness = [
        np.dot(numbers(curve.get_attribute("stroke").replace(",", " ")), [0.21, 0.72, 0.07]) for curve in curves
    ]
    assert np.argsort(lightness).tolist() == [1, 3, 0, 2]
    assert len({curve.get_attribute("stroke-dasharray") for curve in curves}) == 4


def test_a_trace_of_the_first_release_has_no_distance_to_offer(workshop, plot):
    report = plot(shutil.copy(workshop.root / "tests/fixtures/version-1.h5", workshop.folder / "old.h5"))
    assert {"gain", "snr", "gain-cdf", "study-gain"} <= set(report.figures())
    assert report.count("[aria-label='x axis']") == 0 and report.count("#plan .mast") == 1
