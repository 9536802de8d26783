"""Connections, daylight and random keys on the page, against the trace."""

import h5py
import numpy as np
import pytest
from test_figures import SCENARIOS, numbers


def test_connections_show_their_sinr_outage_and_handovers(workshop, plot):
    trace = workshop.run(SCENARIOS / "street-lamps.yaml", "--set", "connections={'<b>': {from: lamp1, to: car}}")
    report, file = plot(trace), h5py.File(trace)
    heading, rows = report.read("sinr", 1.5)
    assert heading == "1.50 s · outage" and list(rows) == ["first", "second", "third", "<b>"]
    assert numbers(report.read("sinr", 2.5)[1]["second"]) == pytest.approx([file["sinr_db"][0, 125, 1]], abs=0.3)
    assert report.read("packet-loss", 0.5)[1]["second"] == "100.00 %"
    outage = file["connection_outage"][0]
    assert f"to second at {file['time'][outage[:, 1].argmin()]:.2f} s" in report.text("#handovers")
    assert f"{100 * outage.all(axis=1).mean():.1f}%" in report.text("#connections tbody tr:last-child")
    assert "each lamp alone" in report.text("main")


def test_ambient_light_follows_the_sun(workshop, plot):
    trace = workshop.run(SCENARIOS / "low-sun.yaml", "--set", "time.step=1")
    shown = plot(trace).read("ambient", 9)[1]["Ambient light"]
    assert numbers(shown) == pytest.approx([1e6 * h5py.File(trace)["ambient_current"][0, 9, 0]], abs=0.01)


def test_the_papers_spread_is_marked_beside_a_line_of_sight(workshop, plot):
    points = "--set=walls.far={from: [-90, 0], to: [-90, 1], height: 1, reflectivity: 0.1, scatterers: {count: 1}}"
    report = plot(workshop.run(SCENARIOS / "tunnel.yaml", points, "--set=time.step=2", "--set=channel.accuracy=draft"))
    assert "tap width" in report.text("#delay-spread") and "*" in report.text("#links")
    report = plot(workshop.run(SCENARIOS / "link-budget.yaml", points, "--set=time.step=2", "--set=channel.bounces=0"))
    assert "*" not in report.text("#links")


def test_a_delay_spread_gets_a_figure_once_the_taps_resolve_it(workshop, plot):
    for step, is_resolved in ("1 ns", False), ("0.05 ns", True):
        report = plot(
            workshop.run(SCENARIOS / "link-budget.yaml", "--set", "time.step=2", "--set", f"channel.delay_step={step}")
        )
        assert ("delay-spread" in report.figures()) == ("spread-cdf" in report.figures()) == is_resolved
        assert ("lower channel.delay_step" in report.text("main")) != is_resolved


def test_each_run_is_a_point_against_each_random_key(workshop, plot):
    choice = "random.actors.leader.emitters.brake.spectrum={choice: [red, amber]}"
    sweep = "sweep.actors.follower.speed=[18, 20]"
    trace = workshop.run(SCENARIOS / "monte-carlo.yaml", "--runs", "30", "--set", choice, "--set", sweep)
    report, file = plot(trace), h5py.File(trace)
    gaps, sinr = file["random_actors_leader_position_0"][:], file["sinr_db"][..., 0].mean(axis=1)
    report.choose("Run", 1)
    assert {"random-3", "study-sinr-0"} <= set(report.figures())
    dots = np.reshape(numbers(report.page.locator("#random-0 .points").get_attribute("d")), (30, 3))
    assert dots[:, 0] == pytest.approx(report.pixel("random-0", gaps[30:]), abs=0.1)
    heading, rows = report.read("random-0", 30)
    run = int(heading.removeprefix("Run "))
    assert run >= 30 and numbers(rows["Mean SINR"]) == pytest.approx([sinr[run]], abs=0.006)


def test_the_cameras_view_follows_the_slider(workshop, plot):
    trace = workshop.run(SCENARIOS / "camera.yaml")
    report, file = plot(trace), h5py.File(trace)
    report.seek(0)
    assert report.count("#picture .image") == 0
    heights = []
    for position in 20, 80:
        report.seek(position)
        heights.append(float(report.page.locator("#picture .image").get_attribute("height")))
    sizes = file["image_size"][0, [20, 80], 0, 0, 1]
    assert heights[1] / heights[0] == pytest.approx(sizes[1] / sizes[0], rel=0.01)
    assert numbers(report.read("pixel-rate", 1)[1]["leader/brake"]) == [file["camera_bit_rate"][0, 20, 0, 0]]


def test_the_page_leads_with_the_connection(workshop, plot):
    trace = workshop.run(SCENARIOS / "two-lanes.yaml")
    report, outage = plot(trace), h5py.File(trace)["connection_outage"][0, :, 0]
    assert f"outage{100 * outage.mean():.1f}%" in report.text("#verdicts") and report.figures()[1] == "sinr"
    assert "packet loss100%" in report.text("#plan") and "BER" not in report.text("#plan")
    assert f"from {0.05 * outage.argmax():.2f}" in report.text("#outages")


def test_the_side_view_has_the_paths_and_the_cut_off_of_a_diving_car(workshop, plot):
    trace = workshop.run(SCENARIOS / "emergency-dive.yaml", "--set", "output.paths=9")
    report, file = plot(trace), h5py.File(trace)

    def slope(kind):
        x, y, to_x, to_y = numbers(report.page.locator(f"#side .{kind}").get_attribute("d"))
        return (y - to_y) / (to_x - x)

    report.seek(0)
    # The detector is 0.1 m higher than the lamp, and 45.5 m away. That gives the scale.
    per_degree, level = slope("sight") / np.degrees(0.1 / 45.5), slope("cut-off")
    report.seek(150)
    assert (slope("cut-off") - level) / per_degree == pytest.approx(file["pitch"][0, 150, 0], rel=0.03)
    assert report.count("#side .path") == report.count("#plan .path") == 8


@pytest.mark.parametrize("links", ["all", "lit"])
def test_a_town_shows_who_can_hear_whom(workshop, plot, links):
    with h5py.File(workshop.run(SCENARIOS / "town.yaml", "--set", "output.links=all", name="whole")) as file:
        # Each of the eight cars has two detectors and two lamps.
        heard = (file["ber"][0] <= 1e-3).reshape(-1, 8, 2, 8, 2).any(axis=(2, 4)) & ~np.eye(8, dtype=bool)
    report = plot(workshop.run(SCENARIOS / "town.yaml", "--set", f"output.links={links}"))
    for position in 0, 26, 60:
        report.seek(position)
        assert report.count("#hearing .now") == report.count("#plan .heard") == heard[position].sum()
