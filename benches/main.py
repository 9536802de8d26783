"""Measures the figures of docs/performance.md, and the comparison with Mitsuba of docs/validation.md."""

import argparse
import json
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cameras
import general_sampler
import numpy as np
import real_streets
import town
from harness import BINARY, ROOT, SCRATCH, fastest, read, run, run_once, table
from scaling import growth

RAYS = ROOT / "benches" / "bench-rays.yaml"
SURFACES = ROOT / "benches" / "bench-surfaces.yaml"


def against(seconds: float, first: float) -> str:
    return f"{seconds:.2f} s ({seconds / first:.2f})"


def rays() -> None:
    peers = subprocess.run([sys.executable, ROOT / "benches" / "rays_baselines.py"], capture_output=True, check=True)
    baseline = json.loads(peers.stdout)
    cost = run(RAYS)
    ray_links = len(read("time")) * 4 * 30_000
    times = {
        "NumPy, one core": baseline["numpy"],
        "Numba, every core": baseline["numba"],
        "vvlc, every core": cost.seconds * 1e9 / ray_links,
        "vvlc, one core": run(RAYS, threads=1).seconds * 1e9 / ray_links,
    }
    for kernel in ("avx2", "portable") if os.uname().machine == "x86_64" else ("portable",):
        os.environ["VVLC_KERNEL"] = kernel
        times[f"vvlc, every core, `{kernel}`"] = run(RAYS, repeats=2).seconds * 1e9 / ray_links
        del os.environ["VVLC_KERNEL"]
    rows = [[name, f"{ns:.2f}", f"{baseline['numba'] / ns:.1f}"] for name, ns in times.items()]
    table("Rays", ["Program", "ns a ray-link", "Times as fast as Numba"], rows)

    longer = run(RAYS, "time.duration=40", repeats=1)
    rows = [["8,001", f"{cost.megabytes:.0f} MB"], ["80,001", f"{longer.megabytes:.0f} MB"]]
    table("Memory of the rays benchmark", ["Snapshots", "Peak"], rows)


def studies() -> None:
    rows = []
    for name, runs, settings in [
        ("1,000 drives", 1_000, []),
        ("10,000 drives, `cir: false`", 10_000, ["output.cir=false"]),
        ("100,000 realizations at t = 0", 100_000, ["time.duration=0"]),
    ]:
        one, two = (run("street_corner", f"runs={runs}", *settings, threads=threads, repeats=3) for threads in (1, 2))
        rate = runs * len(read("time")) / two.seconds
        rows.append(
            [
                name,
                f"{two.seconds:.2f} s",
                f"{rate:,.0f}",
                f"{one.seconds / two.seconds:.2f}",
                f"{two.megabytes:.0f} MB",
            ]
        )
    table(
        "Many runs of the paper's scene",
        ["Study", "Two cores", "Snapshots a second", "Against one core", "Peak memory"],
        rows,
    )


def random() -> None:
    """Both studies draw their scatterers anew for each run, so only the random keys differ."""
    brakes = "actors.tx.speed_changes=[{at: 1, to: 0, rate: 3}]"
    keys = [
        "random.actors.tx.speed={normal: [7, 1], between: [4, 9]}",
        "random.actors.tx.position[1]={uniform: [-4, -2]}",
        "random.actors.tx.speed_changes[0].rate={uniform: [2, 8]}",
    ]
    fixed, drawn = (
        run("street_corner", "runs=10000", "output.cir=false", brakes, *more, repeats=2).seconds for more in ([], keys)
    )
    rows = [["Fixed", f"{fixed:.2f} s"], ["Random speed, lane and braking rate", against(drawn, fixed)]]
    table("10,000 drives of the paper's scene, `cir: false`", ["Drives", "Time"], rows)


def daylight() -> None:
    sun = "daylight={azimuth: 200, elevation: 35}"
    connections = "connections={left: {from: tx/left, to: rx, combine: optimal}, both: {from: tx, to: rx}}"
    jobs = {"Neither": [], "Connections": [connections], "Daylight and connections": [sun, connections]}
    seconds = {name: run(SURFACES, *settings).seconds for name, settings in jobs.items()}
    rows = [[name, against(taken, seconds["Neither"])] for name, taken in seconds.items()]
    table("The link budget at the corner", ["With", "Time"], rows)


def road(length: int, vehicles: int, radar: bool = False) -> Path:
    """A walled road of four lanes, with a 2 x 2 link in its middle and other vehicles spread evenly along it.

    The link runs from one car to the next. As a `radar`, it comes back to the first car's own front.
    """
    car = {"length": 4.5, "width": 1.8, "height": 1.5, "reflectivity": 0.6}
    mounts = {"left": 0.6, "right": -0.6}
    lamps = {side: {"offset": [2.25, y, 0.65], "pattern": {"half_angle": 20}} for side, y in mounts.items()}
    eyes = {side: {"offset": [-2.25, y, 0.8], "azimuth": 180, "area": 1e-4, "fov": 60} for side, y in mounts.items()}
    actors: dict[str, Any] = {
        "follower": {"position": [0, -1.75], "speed": 15, "body": car, "emitters": lamps},
        "leader": {"position": [25, -1.75], "speed": 15, "body": car, "detectors": eyes},
    }
    if radar:
        ahead = {side: {**eye, "offset": [2.25, mounts[side], 0.8], "azimuth": 0} for side, eye in eyes.items()}
        actors["follower"]["detectors"], actors["leader"]["detectors"] = ahead, {}
    for index, x in enumerate(np.linspace(-length / 2, length / 2, vehicles).tolist()):
        y = (-5.25, 1.75, 5.25)[index % 3]
        actors[f"other{index}"] = {"position": [x, y], "heading": 180 * (y > 0), "speed": 12, "body": car}
    sides = {"south": -8, "north": 8}
    scenario = {
        "time": {"duration": 2, "step": "0.5 ms"},
        "channel": {"max_delay": "500 ns"},
        "planes": {"road": {"from": [-length / 2, -8], "to": [length / 2, 8], "reflectivity": 0.1}},
        "walls": {
            name: {"from": [-length / 2, y], "to": [length / 2, y], "height": 6, "reflectivity": 0.4}
            for name, y in sides.items()
        },
        "actors": actors,
    }
    path = SCRATCH / "road.yaml"
    path.write_text(json.dumps(scenario))
    return path


def scaling() -> None:
    sizes = [(400, 20), (4000, 20), (400, 200), (4000, 200)]
    costs = [[run(road(*size, radar), repeats=3) for radar in (False, True)] for size in sizes]
    rows = []
    for (length, vehicles), pair in zip(sizes, costs, strict=True):
        times = [against(cost.seconds, first.seconds) for cost, first in zip(pair, costs[0], strict=True)]
        rows.append([f"{length:,} m", str(vehicles), *times, f"{max(cost.megabytes for cost in pair):.0f} MB"])
    header = ["Road", "Other vehicles", "To the car ahead", "Back to the same car", "Peak memory"]
    table("Longer roads and more traffic", header, rows)


def low_beam_file() -> Path:
    """Like a measured low beam: IES type A, 127 x 601 angles at 0.2 degrees, a sharp cut-off, 1% noise."""
    horizontal, vertical = np.linspace(-60, 60, 601), np.linspace(-15, 10.2, 127)
    h, v = np.meshgrid(horizontal, vertical, indexing="ij")
    beam = 25_000 * np.exp(-(((h - 2) / 5) ** 2) - ((v + 1.2) / 1.5) ** 2) + 6_000 * np.exp(
        -((h / 25) ** 2) - ((v + 2) / 5) ** 2
    )
    candela = np.where(v < -0.57 + np.tan(np.radians(15)) * np.clip(h, 0, 6), beam, 0) + 150 * np.exp(-((h / 40) ** 2))
    candela *= np.random.default_rng(0).normal(1, 0.01, candela.shape)
    rows = [" ".join(f"{value:.1f}" for value in row) for row in [vertical, horizontal, *candela]]
    path = SCRATCH / "low-beam.ies"
    path.write_text("\n".join(["IESNA:LM-63-2002", "TILT=NONE", "1 -1 1 127 601 3 2 0 0 0", "1 1 20", *rows, ""]))
    return path


def lamps() -> None:
    patterns = {
        "Lambertian": "{order: 1}",
        "Built-in low beam": "{builtin: low_beam}",
        "IES file of a low beam": f"{{file: '{low_beam_file()}'}}",
    }
    scenes = [(SURFACES, "tx"), (road(400, 20), "follower")]
    seconds = {
        name: [
            run(scene, *(f"actors.{actor}.emitters.{side}.pattern={pattern}" for side in ("left", "right"))).seconds
            for scene, actor in scenes
        ]
        for name, pattern in patterns.items()
    }
    rows = [[name, *map(against, row, seconds["Lambertian"])] for name, row in seconds.items()]
    table("Measured lamps", ["Both lamps", "The corner", "The road"], rows)


def accuracy() -> None:
    """The errors of three bounces at the corner, over 8 seeds, against the mean of 8 other seeds at `fine`."""

    def taps(level: str, seeds: range) -> list[Any]:
        found = []
        for seed in seeds:
            run(SURFACES, "channel.bounces=3", "time.step=1.2", f"channel.accuracy={level}", f"seed={seed}", repeats=1)
            found.append(read("cir").astype(float))
        return found

    truth, rows = np.mean(taps("fine", range(8, 16)), axis=0), []
    for level in ("draft", "default", "fine"):
        misses = (np.array(taps(level, range(8))) - truth) / truth.sum(axis=-1, keepdims=True)
        errors = [abs(misses.sum(axis=-1)), abs(misses).sum(axis=-1)]
        rows.append([f"`{level}`", *(f"{np.median(error):.2%} / {error.max():.2%}" for error in errors)])
    table("Three bounces at the corner: median / largest error", ["`accuracy`", "DC gain", "Taps (L1)"], rows)


def stepping() -> None:
    """Processor time of a step from Python, which reads the gain and the taps, against a snapshot of a batch."""
    import vvlc

    corner, fine = ROOT / "tests" / "cases" / "surfaces-corner.yaml", {"time.step": "1 ms"}
    batch = run(corner, "time.step=1 ms", threads=1)
    snapshots = len(read("time"))

    def seconds(command: Callable[[vvlc.Simulation, vvlc.Snapshot], object]) -> float:
        drive, start = vvlc.Simulation(corner, fine), time.process_time()
        for now in drive:
            _ = now.dc_gain, now.cir, command(drive, now)
        return time.process_time() - start

    def steer(drive: vvlc.Simulation, now: vvlc.Snapshot) -> None:
        drive.change_speed("tx", to=now.speed[0], rate=1)
        drive.aim("tx/left", azimuth=0)

    commands: dict[str, Callable[[vvlc.Simulation, vvlc.Snapshot], object]] = {
        "A step": lambda drive, now: None,
        "A step, a change of speed and a lamp aimed": steer,
    }
    times = {"A snapshot of a batch, on one thread": batch.seconds * batch.cores}
    times |= {name: min(seconds(command) for _ in range(5)) for name, command in commands.items()}
    first = next(iter(times.values()))
    rows = [[name, f"{total / snapshots * 1e6:.0f} µs ({total / first:.2f})"] for name, total in times.items()]
    table("Stepping from Python", ["", "Processor time"], rows)

    warnings.simplefilter("ignore", vvlc.VvlcWarning)  # No tap is kept, which leaves the commands a larger share.
    drive, rows = vvlc.Simulation("street_corner", {"time.duration": 1e4, "channel.max_delay": 0}), []
    for name, steps in [("The first 10,000", 10_000), ("", 980_000), ("Up to the millionth", 10_000)]:
        start = time.process_time()
        for step in range(steps):
            drive.change_speed("tx", to=step % 2, rate=1)
            drive.turn("tx", by=1, radius=2)
            drive.step()
        rows += [[name, f"{(time.process_time() - start) / steps * 1e6:.1f} µs"]] if name else []
    table("Two commands at every step", ["Steps", "A step with its commands"], rows)


def driving() -> None:
    """What a program that drives the small town pays for a reset, a copy and one link."""
    import timeit

    import vvlc

    warnings.simplefilter("ignore", vvlc.VvlcWarning)
    street = town.saved("town", town.town(4, 100))
    near = {"channel.range": 100, "output.links": "lit", "runs": 2, "random.actors.car0.speed": {"uniform": [9, 11]}}
    drive = vvlc.Simulation(street, near)
    receivers = {"equip.all": {"names": "*", "detectors": {end: {"ambient": "night"} for end in ("front", "rear")}}}
    budgeted, links = vvlc.Simulation(street, near | receivers), drive.snapshot().lit_links()[::50]
    jobs: list[tuple[str, int, Callable[[], object]]] = [
        ("A new `Simulation`", 1, lambda: vvlc.Simulation(street, near)),
        ("A reset", 1, drive.reset),
        ("A reset to another run, with a random key", 2, lambda: list(map(drive.reset, (1, 0)))),
        ("A copy", 1, drive.copy),
        ("A whole snapshot", 1, drive.snapshot),
        ("One lit link", len(links), lambda: [drive.link(link.tx, link.rx) for link in links]),
        ("One into a receiver", len(links), lambda: [budgeted.link(link.tx, link.rx) for link in links]),
    ]
    times = [
        min(timeit.repeat(job, timer=time.process_time, number=3, repeat=5)) / (3 * count) for _, count, job in jobs
    ]
    rows = [[job[0], f"{times[at] * 1e3:.3g} ms ({times[at] / times[at // 4 * 4]:.3f})"] for at, job in enumerate(jobs)]
    table("Driving the small town", ["", "Processor time"], rows)


def release() -> None:
    """Against the program that `VVLC_BEFORE` names, such as an earlier release. The two take turns."""
    if "VVLC_BEFORE" not in os.environ:
        return
    beam = [f"actors.tx.emitters.{side}.pattern={{builtin: low_beam}}" for side in ("left", "right")]
    jobs: list[tuple[str, Callable[[], Path | str], list[str]]] = [
        ("Rays", lambda: RAYS, []),
        ("1,000 drives", lambda: "street_corner", ["runs=1000"]),
        ("Drives, `cir: false`", lambda: "street_corner", ["runs=3000", "output.cir=false"]),
        ("Realizations at t = 0", lambda: "street_corner", ["runs=30000", "time.duration=0"]),
        ("One bounce", lambda: SURFACES, []),
        ("Three bounces", lambda: SURFACES, ["channel.bounces=3", "time.step=20 ms"]),
        ("A low beam", lambda: SURFACES, beam),
        ("Daylight", lambda: SURFACES, ["daylight={azimuth: 200, elevation: 35}"]),
        ("A mesh", lambda: ROOT / "tests" / "cases" / "mesh-vault.yaml", ["time.step=20 ms"]),
        ("400 m, 20 vehicles", lambda: road(400, 20), []),
        ("400 m, 200 vehicles, back to the same car", lambda: road(400, 200, radar=True), []),
        ("4,000 m, 200 vehicles", lambda: road(4000, 200), []),
    ]
    rows = []
    for name, scenario, settings in jobs:
        turns = [
            [run_once(one, scenario(), settings) for one in (Path(os.environ["VVLC_BEFORE"]), BINARY)] for _ in range(5)
        ]
        before, now = (fastest(list(costs)).seconds for costs in zip(*turns, strict=True))
        rows.append([name, f"{before:.2f} s", against(now, before)])
    table("Against an earlier program", ["Job", "Before", "Now"], rows)


def surfaces() -> None:
    import against_mitsuba

    against_mitsuba.race()


def validation() -> None:
    import against_mitsuba

    against_mitsuba.validate()
    against_mitsuba.validate_daylight()


def gloss_and_fog() -> None:
    general_sampler.race()


def main() -> None:
    parts: list[Callable[[], None]] = [rays, studies, random, surfaces, daylight, scaling, lamps, stepping, driving]
    parts += [town.towns, town.maps, cameras.cameras, cameras.images, growth]
    parts += [real_streets.against_matt, real_streets.modulations, real_streets.floors, real_streets.with_meshes]
    parts += [gloss_and_fog, general_sampler.meshes, validation, general_sampler.cases, accuracy, release]
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(by_name)}; default: all")
    wanted = parser.parse_args().parts or list(by_name)
    if unknown := set(wanted) - set(by_name):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    for name in wanted:
        by_name[name]()


if __name__ == "__main__":
    main()
