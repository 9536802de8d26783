"""What the page shows is what h5py reads from the trace."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import h5py
import matplotlib.image
import numpy as np
import pytest

SCENARIOS = Path(__file__).parents[2] / "scenarios"
CORNER = "scene: street_corner\ntime: {duration: 2, step: 0.1}\n"
LINKS = [(rx, tx) for rx in range(2) for tx in range(2)]


def numbers(text):
    return [float(number) for number in re.findall(r"-?\d+\.?\d*(?:e[-+]?\d+)?", text.replace(",", ""))]


@pytest.mark.parametrize("scenario", sorted(SCENARIOS.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_shipped_scenario_is_drawn_with_units_and_fits_a_phone(workshop, plot, scenario):
    trace = workshop.run(scenario, "--runs", "2", "--set", "time.step=0.5", "--set", "channel.accuracy=draft")
    report = plot(trace, width=390)
    if scenario.stem == "coverage":
        assert report.count("#plan .coverage")
    elif scenario.stem == "camera":
        assert report.count("#plan .fov") and "picture" in report.figures()
    else:
        assert {"gain", "gain-histogram", "gain-cdf"} <= set(report.figures())
        assert report.count("#plan .actor") and report.count("#plan .beam") and report.count("#plan .fov")
    assert report.clipped() == []
    # Who can hear whom has names on both axes.
    for figure in set(report.figures()) - {"hearing"}:
        assert re.search(r"\((m|s|ns|dB|%|m/s²?)\)|pixels", report.text(f"#{figure} svg")), figure
    assert not re.search("NaN|undefined|Infinity", re.sub('base64[^"]*', "", report.page.locator("main").inner_html()))


def test_read_outs_follow_the_link_and_the_slider(workshop, plot):
    trace = workshop.run(CORNER + "output: {component_cir: true}")
    report, file = plot(trace), h5py.File(trace)
    assert report.figures()[:6] == ["plan", "gain", "map", "response", "delay-spread", "compare-gain"]
    report.seek(12)
    assert report.text("#clock") == "1.2 s"
    for index, (rx, tx) in enumerate(LINKS):
        report.choose("Link", index)
        heading, rows = report.read("gain", 0.7)
        assert heading == "0.7 s"
        assert numbers(rows["total"]) == pytest.approx([-file["path_loss_db"][0, 7, rx, tx]], abs=0.006)
        assert numbers(rows["W2"]) == pytest.approx([10 * np.log10(file["component_gain"][0, 7, 2, rx, tx])], abs=0.006)
        spreads = numbers(" ".join(report.read("delay-spread", 1.5)[1].values()))
        wanted = [1e9 * file[name][0, 15, rx, tx] for name in ("rms_delay_spread", "power_delay_spread")]
        assert spreads == pytest.approx(wanted, abs=0.0006)

        tap = file["component_cir"][0, 12, 1, rx, tx].argmax()
        heading, rows = report.read("response", tap)
        assert heading == f"{tap} ns"
        for name, gain in (
            ("total", file["cir"][0, 12, rx, tx, tap]),
            ("W1", file["component_cir"][0, 12, 1, rx, tx, tap]),
        ):
            assert numbers(rows[name])[0] == pytest.approx(10 * np.log10(gain), abs=0.008)


def test_pitch_and_height_are_shown_where_an_actor_climbs_and_dives(workshop, plot):
    road = "paths: {hill: {points: [[-40, -3, 0], [0, -3, 2]]}}\n"
    car = "actors: {tx: {path: hill, suspension: typical, speed_changes: [{at: 0.5, to: 0, rate: 6}]}}"
    trace = workshop.run(CORNER + road + car)
    report, file = plot(trace), h5py.File(trace)
    assert report.figures()[5:8] == ["speed", "pitch", "z"]
    assert report.read("speed", 1)[1]["rx"] == "7.00 m/s"
    assert numbers(report.read("pitch", 0.9)[1]["tx"]) == pytest.approx([file["pitch"][0, 9, 0]], abs=0.006)
    assert numbers(report.read("z", 1.5)[1]["tx"]) == pytest.approx([file["position"][0, 15, 0, 2]], abs=0.006)


def test_play_runs_to_the_end_and_moves_the_actors(workshop, plot):
    report = plot(workshop.run(CORNER))
    report.seek(17)
    before = report.page.locator("#plan .actor").first.get_attribute("transform")
    report.page.get_by_label("Play").click()
    report.page.locator("#clock", has_text="2.0 s").wait_for()
    report.page.get_by_label("Play").wait_for()
    assert report.page.locator("#plan .actor").first.get_attribute("transform") != before


def test_the_plan_keeps_centimetres_at_utm_coordinates(workshop, plot):
    report = plot(
        workshop.run("""
time: {duration: 1, step: 0.5}
buildings:
  block: {footprint: [[500000, 5400005], [500010, 5400005], [500010, 5400009]], height: 5, reflectivity: 0.3}
actors:
  car: {type: car, position: [500000.03, 5400000.07], speed: 4, emitters: [head_left]}
  mast: {position: [500020, 5400000], heading: 180, detectors: {eye: {area: 1 cm^2, fov: 60}}}
""")
    )
    report.seek(1)
    report.page.locator("#plan .actor").first.hover(force=True)
    assert numbers(report.text("#readout"))[:2] == [500002.03, 5400000.07]
    corners = np.reshape(numbers(report.page.locator("#plan .building").get_attribute("d")), (3, 2))
    car = numbers(report.page.locator("#plan .actor").first.get_attribute("transform"))[:2]
    scale = (corners[1, 0] - corners[0, 0]) / 10
    assert (car - corners[0]) / scale == pytest.approx([2.03, 4.93], abs=0.01)


def test_the_plan_stores_the_scatterers_that_reflected(workshop):
    file = h5py.File(workshop.run(CORNER + "output: {rays: true}\nseed: 5"))
    walls = json.loads(file.attrs["plan"])["combinations"][0]["fixtures"].values()
    for component, wall in enumerate(walls, 1):
        rays = file["ray_position"][0, 0][file["ray_component"][:] == component, :2]
        np.testing.assert_allclose(wall["scatterers"]["points"], rays[:100], atol=1e-4)


def test_histograms_count_every_draw_and_fit_its_moments(workshop, plot):
    trace = workshop.run(CORNER + "runs: 200\noutput: {cir: false}")
    report, file = plot(trace), h5py.File(trace)
    report.choose("Link", 2)
    report.seek(5)
    for figure, values in (
        ("gain", -file["path_loss_db"][:, 5, 1, 0]),
        ("spread", 1e9 * file["power_delay_spread"][:, 5, 1, 0]),
    ):
        fit = re.search(r"μ = (\S+) \w+, σ = (\S+)", report.text(f"#{figure}-histogram svg"))
        assert [float(fit[1]), float(fit[2])] == pytest.approx([values.mean(), values.std(ddof=1)], abs=0.006)
        heading, rows = report.read(f"{figure}-histogram", float(np.median(values)))
        low, high = numbers(heading)
        inside = [((values > low + slack) & (values < high - slack)).sum() for slack in (0.005, -0.005)]
        assert 0 < inside[0] <= int(rows["realizations"]) <= inside[1]


def test_a_merged_study_shows_its_results_and_each_combinations_street(workshop, plot):
    study = CORNER + "runs: 5\nsweep: {walls.W1.height: [4, 8], 'walls.W1.from[0]': [-50, -45, -42]}"
    shards = [workshop.run(study, "--shard", f"{index}/2", "--set", "name=study", name=f"s{index}") for index in (1, 0)]
    workshop.vvlc("merge", *shards, "-o", "study.h5")
    report = plot(workshop.folder / "study.h5")
    means = -h5py.File(workshop.folder / "study.h5")["path_loss_db"][:, :, 0, 1].mean(axis=1).reshape(2, 3, 5)
    report.choose("Link", 1)
    heading, rows = report.read("study-gain", -45)
    assert heading == "-45 m"
    assert numbers(rows["8 m"]) == pytest.approx([means[1, 1].mean(), means[1, 1].std(ddof=1)], abs=0.006)

    lengths = []
    for run in range(3):
        report.choose("Run", run)
        walls = [report.page.locator("#plan .wall").nth(wall).get_attribute("d") for wall in (0, 1)]
        first, second = (np.ptp(np.reshape(numbers(wall), (2, 2)), axis=0).max() for wall in walls)
        lengths.append(60 * first / second)
    assert lengths == pytest.approx([50, 45, 42], abs=0.05)


def test_the_link_budget_and_the_times_of_its_outage(workshop, plot):
    trace = workshop.run(SCENARIOS / "link-budget.yaml", "--set", "time.step=0.1")
    report, file = plot(trace), h5py.File(trace)
    report.choose("Link", 1)
    power, snr, ber = (file[name][0, :, 0, 1] for name in ("received_power", "snr_db", "ber"))
    assert numbers(report.read("power", 2)[1]["Received power"]) == pytest.approx(
        [10 * np.log10(power[20] * 1e3)], abs=0.006
    )
    assert numbers(report.read("snr", 2)[1]["SNR"]) == pytest.approx([snr[20]], abs=0.006)
    assert numbers(report.read("ber", 2)[1]["BER"]) == pytest.approx([ber[20]], rel=0.05)
    is_out = file["connection_ber"][0, :, 0] > 1e-6
    assert f"from 0.0 to {file['time'][is_out][-1]:.1f} s" in report.text("#outages")


def test_figures_are_saved_as_images(workshop, plot):
    report = plot(workshop.run(CORNER))
    for figure in "plan", "map":
        pixels = matplotlib.image.imread(report.save(figure, "PNG"), format="png")
        assert pixels.shape[1] > 1500 and len(np.unique(pixels[..., 0])) > 100
    drawing = ElementTree.parse(report.save("gain", "SVG")).getroot()
    assert {"Time (s)", "DC gain (dB)", "W1"} <= set(drawing.itertext())


def test_the_manuals_commands_draw_its_picture(workshop, plot):
    (workshop.folder / "docs").symlink_to(workshop.root / "docs")
    manual = (workshop.root / "docs/report.md").read_text(encoding="utf-8")
    run, again = (command.split() for command in re.findall(r"^vvlc (.*?) +#", manual, re.MULTILINE))
    workshop.vvlc(*run, "--set", "time.step=1")
    assert again[0] == "plot"
    report = plot(workshop.folder / again[1])
    assert report.count("#plan .actor") == 5 and report.count("#response .taps") > 3


def test_actors_come_and_go_along_their_tracks(workshop, plot):
    (workshop.folder / "arc.csv").write_text(
        "t,x,y\n" + "".join(f"{1 + step / 10},{5 * np.cos(step / 5)},{5 * np.sin(step / 5)}\n" for step in range(21))
    )
    trace = workshop.run("""
time: {duration: 4, step: 0.05}
actors:
  visitor: {track: {file: arc.csv}, emitters: {e: {}}}
  mast: {position: [0, 9], heading: -90, detectors: {eye: {area: 1 cm^2, fov: 60}}}
""")
    report, places = plot(trace), h5py.File(trace)["position"][0, :, 0, :2]
    for snapshot in 19, 20, 33, 60, 61:
        report.seek(snapshot)
        assert report.count("#plan .actor") == 1 + np.isfinite(places[snapshot, 0])
        if 20 <= snapshot <= 60:
            report.page.locator("#plan .actor").first.hover(force=True)
            assert numbers(report.text("#readout"))[:2] == pytest.approx(places[snapshot], abs=0.007)
