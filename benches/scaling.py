"""What a job costs at ten times the size. A ratio near 10 or below means that the cost follows the work."""

import math
from collections.abc import Callable, Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

from harness import SCRATCH, run, table
from town import PITCH, house, saved

Keys = dict[str, Any]

BODY = {"length": 4.5, "width": 1.8, "height": 1.5, "reflectivity": 0.5}
LINK = {
    "tx": {"position": [-30, 0], "emitters": {"lamp": {"offset": [0, 0, 1]}}},
    "rx": {"position": [-10, 0], "detectors": {"eye": {"offset": [0, 0, 1], "azimuth": 180, "area": 1e-4, "fov": 60}}},
}


def scenario(actors: Keys | None = None, **keys: Any) -> Keys:
    """One link for a second, beside whatever is measured."""
    channel = {"max_delay": "500 ns", "emitters": "tx", "detectors": "rx"}
    return {"time": {"duration": 1, "step": 0.1}, "channel": channel, "actors": LINK | (actors or {})} | keys


def written(name: str, lines: Iterable[str]) -> str:
    (SCRATCH / name).write_text("\n".join(lines) + "\n")
    return name


def squares(count: int, pitch: float) -> list[tuple[float, float]]:
    side = math.isqrt(count - 1) + 1
    return [(index % side * pitch, index // side * pitch) for index in range(count)]


def lanes(cars: int) -> list[tuple[float, float]]:
    """Four cars to each block of a square town, all heading east."""
    return [(x + along, y) for x, y in squares(cars // 4, PITCH) for along in range(0, PITCH, 20)]


def houses(count: int) -> Keys:
    return {f"house{index}": house(x, y) for index, (x, y) in enumerate(squares(count, PITCH))}


def traffic(cars: int, seconds: int) -> str:
    def step(time: float) -> Iterable[str]:
        yield f'<timestep time="{time}">'
        for index, (x, y) in enumerate(lanes(cars)):
            yield f'<vehicle id="v{index}" x="{x + 10 * time}" y="{y}" angle="90" type="DEFAULT_VEHTYPE" speed="10"/>'
        yield "</timestep>"

    steps = (line for index in range(2 * seconds + 1) for line in step(index / 2))
    return written("fcd.xml", ["<fcd-export>", *steps, "</fcd-export>"])


def sumo(cars: int) -> Keys:
    return scenario(scene={"sumo": {"fcd": traffic(cars, 5)}}, time={"duration": 5, "step": 0.5})


def equipped_sumo(cars: int) -> Keys:
    outfit = {"types": "DEFAULT_VEHTYPE", "emitters": ["head_left", "tail_left"], "detectors": ["front", "rear"]}
    return sumo(cars) | {"equip": {"all": outfit}}


def sumo_window(seconds: int) -> Keys:
    return scenario(
        scene={"sumo": {"fcd": traffic(400, seconds)}}, time={"start": seconds - 1, "duration": 1, "step": 1}
    )


def town(cars: int) -> Keys:
    car = {"type": "car", "speed": 10, "emitters": ["head_left", "tail_left"], "detectors": ["front", "rear"]}
    actors = {f"car{index}": car | {"position": place} for index, place in enumerate(lanes(cars))}
    return scenario(actors, buildings=houses(cars // 4))


def planes(count: int) -> Keys:
    """The road under the link, in strips."""
    edges = [-40 + 40 * index / count for index in range(count + 1)]
    strips = [{"from": [west, -5], "to": [east, 5], "reflectivity": 0.1} for west, east in pairwise(edges)]
    return scenario(planes={f"strip{index}": strip for index, strip in enumerate(strips)})


def footprint(corners: int) -> Keys:
    """A round house on a road, and a car that drives past it."""
    turns = [math.tau * index / corners for index in range(corners)]
    outline = [[50 * math.cos(turn), 60 + 50 * math.sin(turn)] for turn in turns]
    return scenario(
        {"car": {"position": [0, 5], "speed": 10, "body": BODY}},
        planes={"road": {"from": [-80, -20], "to": [80, 130], "reflectivity": 0.1}},
        buildings={"house": {"footprint": outline, "height": 12, "reflectivity": 0.3}},
    )


def jagged_footprint(corners: int) -> Keys:
    """The same with teeth a metre deep, each of which shades many others."""
    keys = footprint(corners)
    for corner in keys["buildings"]["house"]["footprint"][::2]:
        corner[:] = 1.02 * corner[0], 60 + 1.02 * (corner[1] - 60)
    return keys


def recording(ids: int, frames: int) -> str:
    rows = (f"{one},{frame},{frame * 0.4:.1f},{5 + 4 * one}" for frame in range(frames) for one in range(ids))
    return written("tracks.csv", ["id,frame,x,y", *rows])


def many_ids(ids: int) -> Keys:
    file = recording(ids, 250)
    return scenario({f"car{one}": {"track": {"file": file, "id": one, "frame_rate": 25}} for one in range(ids)})


def recorded(**keys: Any) -> Keys:
    return scenario({"car": {"track": {"file": recording(1, 5000), "frame_rate": 25}, "body": BODY}}, **keys)


def swept_offset(values: int) -> Keys:
    return recorded(sweep={"actors.car.track.time_offset": {"from": -5, "to": 0, "count": values}})


def drawn_rate(draws: int) -> Keys:
    return recorded(runs=draws, random={"actors.car.track.frame_rate": {"uniform": [24, 26]}})


JOBS: list[tuple[str, Callable[[int], Keys], int]] = [
    ("SUMO vehicles", sumo, 500),
    ("SUMO vehicles, all equipped", equipped_sumo, 500),
    ("Seconds of SUMO's file before the window", sumo_window, 20),
    ("Planned cars among houses", town, 1000),
    ("Planes", planes, 400),
    ("Corners of a footprint", footprint, 1000),
    ("Corners of a jagged footprint", jagged_footprint, 1000),
    ("Actors from one CSV file", many_ids, 50),
    ("Swept values of `time_offset`, on 5,000 rows", swept_offset, 40),
    ("Random values of `frame_rate`, on 5,000 rows", drawn_rate, 40),
]


def write(keys: Keys) -> Path:
    path = saved("growth", keys)
    return path


def growth() -> None:
    rows = []
    for name, job, size in JOBS:
        small, large = (run(write(job(count)), threads=1, repeats=3) for count in (size, 10 * size))
        times = [f"{small.seconds:.3f} s", f"{large.seconds:.2f} s ({large.seconds / small.seconds:.1f})"]
        rows.append([name, f"{size:,}", *times, f"{small.megabytes:.0f} MB", f"{large.megabytes:.0f} MB"])
    table("Ten times the size", ["What grows", "N", "Time at N", "At 10 N", "Peak memory at N", "At 10 N"], rows)
