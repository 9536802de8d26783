"""A whole town against its full matrix, and a map against the same points as detectors."""

import json
import os
import random
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from harness import BINARY, ROOT, SCRATCH, Cost, fastest, read, run_once, table

PITCH = 80
EARLIER = Path(os.environ.get("VVLC_BEFORE", BINARY))
WHOSE = "the earlier program" if "VVLC_BEFORE" in os.environ else "this program"


def house(x: float, y: float) -> dict[str, Any]:
    """It fills the block whose streets cross at x and y."""
    corners = ((8, 8), (72, 8), (72, 72), (8, 72))
    return {"footprint": [[x + east, y + north] for east, north in corners], "height": 12, "reflectivity": 0.3}


def town(blocks: int, cars: int) -> dict[str, Any]:
    """A square of houses. Every car has two lamps and two detectors, and drives on for a second."""
    houses = {f"house_{i}_{j}": house(i * PITCH, j * PITCH) for i in range(blocks) for j in range(blocks)}
    places = [
        (north, street * PITCH, way, along)
        for north in (False, True)
        for street in range(blocks + 1)
        for way in (1, -1)
        for along in range(20, blocks * PITCH, 20)
        if along % PITCH
    ]
    actors = {
        f"car{n}": {
            "type": "car",
            "position": [street + 2 * way, along] if north else [along, street - 2 * way],
            "heading": 90 * north + 90 * (1 - way),
            "speed": 10,
            "emitters": ["head_left", "tail_left"],
            "detectors": ["front", "rear"],
        }
        for n, (north, street, way, along) in enumerate(random.Random(1).sample(places, cars))
    }
    return {
        "time": {"duration": 1, "step": 0.1},
        "channel": {"max_delay": "1000 ns"},
        "output": {"cir": False},
        "planes": {"road": {"from": [-20, -20], "to": [blocks * PITCH + 20] * 2, "reflectivity": 0.1}},
        "buildings": houses,
        "actors": actors,
    }


def saved(name: str, scenario: dict[str, Any]) -> Path:
    (path := SCRATCH / f"{name}.json").write_text(json.dumps(scenario))
    return path


def best(binary: Path, scenario: Path, *settings: str, repeats: int = 3) -> Cost:
    return fastest([run_once(binary, scenario, settings) for _ in range(repeats)])


def towns() -> None:
    lit = ("channel.range=100", "output.links=lit")
    small, large = saved("small", town(4, 100)), saved("large", town(13, 1000))
    full, matrix = best(EARLIER, small), read("dc_gain")
    near = best(BINARY, small, *lit)
    time, place = np.nonzero(read("lit_tx") >= 0)
    wanted = matrix[time, read("lit_rx")[time, place], read("lit_tx")[time, place]]
    difference = np.abs(10 * np.log10(read("lit_dc_gain")[time, place] / wanted)).max()
    few = read("lit_count").mean()
    whole, many = best(BINARY, large, *lit), read("lit_count").mean()
    each = [
        (f"100 cars, all links, {WHOSE}", (matrix > 0).sum() / len(matrix), full),
        ("100 cars", few, near),
        ("1,000 cars", many, whole),
    ]
    rows = [
        [name, f"{links:,.0f}", f"{cost.seconds:.2f} s ({cost.seconds / near.seconds:.2f})", f"{cost.megabytes:.0f} MB"]
        for name, links, cost in each
    ]
    table("One second of a town", ["Town", "Lit links a snapshot", "Time", "Peak memory"], rows)
    print(f"\nThe small town's lit links differ from that matrix by {difference:.4f} dB at most.")


def maps() -> None:
    corner = yaml.safe_load((ROOT / "benches" / "bench-surfaces.yaml").read_text())
    corner["time"], corner["output"] = {"start": 2.4, "duration": 0}, {"cir": False}
    del corner["actors"]["rx"]["detectors"], corner["actors"]["tx"]["emitters"]["right"]
    detector, step = {"azimuth": 180, "area": "1 cm^2", "fov": 60}, 11 / 255
    rows = []
    for name, pattern in (("Lambertian", {"order": 1}), ("Low beam", {"builtin": "low_beam"})):
        corner["actors"]["tx"]["emitters"]["left"]["pattern"] = pattern
        places = [[-11.5 + x * step, -11.5 + y * step, 0.75] for y in range(256) for x in range(256)]
        probes = {"detectors": {f"d{n}": {"offset": place, **detector} for n, place in enumerate(places)}}
        as_detectors = saved("points", corner | {"actors": corner["actors"] | {"probes": probes}})
        grid = {"from": [-11.5, -11.5], "to": [-0.5, -0.5], "z": 0.75, "step": step, **detector}
        before = best(EARLIER, as_detectors, repeats=2)
        run_once(BINARY, as_detectors, ["channel.accuracy=fine"])
        truth = read("dc_gain").ravel()
        now, found = best(BINARY, saved("map", corner | {"maps": {"corner": grid}})), read("map_corner").ravel()
        error = np.abs(10 * np.log10(found[truth > 0] / truth[truth > 0])).max()
        times = [f"{before.seconds:.1f} s", f"{now.seconds:.2f} s", f"{before.seconds / now.seconds:.0f}"]
        rows.append([name, *times, f"{error:.3f} dB"])
    header = ["Lamp", f"As detectors, {WHOSE}", "As a map", "Times as fast", "Largest error"]
    table("65,536 points of the corner", header, rows)
