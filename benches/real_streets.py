"""What real materials, meshes and fog cost, against the same street with matt faces and one bounce."""

import copy
import os
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from harness import BINARY, ROOT, SCRATCH, run_once, table
from town import PITCH, saved, town

NEAR = ("channel.range=100", "output.links=lit")
FLOOR = "channel.floor=-100 dB"
TWO = (FLOOR, "channel.bounces=2")
FOG = ("weather.visibility=100", "channel.scatterings=auto", "channel.floor=noise")


def processor_time(scenario: Path, *settings: str, binary: Path = BINARY, repeats: int = 3) -> float:
    costs = [run_once(binary, scenario, settings, threads=1) for _ in range(repeats)]
    return min(cost.seconds * cost.cores for cost in costs)


def painted(matt: dict[str, Any]) -> dict[str, Any]:
    """The same scenario with asphalt and car paint."""
    real = copy.deepcopy(matt)
    real["planes"]["road"] |= {"reflectivity": None, "material": "asphalt"}
    for actor in real["actors"].values():
        actor["body"] = {"material": "car_paint"}
    return real


def plated(scenario: dict[str, Any]) -> dict[str, Any]:
    return scenario | {"equip": {"all": {"names": "*", "panels": ["front_plate", "rear_plate"]}}}


def grid_file(name: str, points: Any) -> str:
    """An OBJ file of the quadrilaterals between `points`, which are indexed by row, column and axis."""
    rows, columns, _ = points.shape
    first = (np.arange(rows - 1)[:, None] * columns + np.arange(1, columns)).ravel()
    with (path := SCRATCH / f"{name}.obj").open("w") as file:
        np.savetxt(file, points.reshape(-1, 3), "v %.4f %.4f %.4f")
        np.savetxt(file, first[:, None] + [0, 1, columns + 1, columns], "f %d %d %d %d")
    return str(path)


def car_file() -> str:
    """A rounded body of 4.4 by 1.8 by 1.5 m, in 576 triangles."""
    polar, around = np.meshgrid(np.linspace(0, np.pi, 13), np.linspace(0, 2 * np.pi, 25), indexing="ij")
    ball = np.stack([np.cos(polar), np.sin(polar) * np.cos(around), np.sin(polar) * np.sin(around)], -1)
    return grid_file("car", np.sign(ball) * abs(ball) ** 0.4 * [2.2, 0.9, 0.7] + [0, 0, 0.8])


def against_matt() -> None:
    matt = town(4, 100)
    far = {"position": [4000, 0], "file": car_file(), "scale": 5, "reflectivity": 0.5}
    pane = {"from": [4000, -5], "to": [4000, 5], "height": 5, "material": "glass"}
    real, first = saved("real", painted(matt)), processor_time(saved("matt", matt), *NEAR)
    times = {
        "The town, with a pane of glass 4 km away": processor_time(
            saved("pane", matt | {"walls": {"far": pane}}), *NEAR
        ),
        "The town, with a mesh 4 km down a street": processor_time(
            saved("far", matt | {"meshes": {"far": far}}), *NEAR
        ),
        "The town, with asphalt and car paint": processor_time(real, *NEAR),
        "That, with number plates": processor_time(saved("plates", plated(painted(matt))), *NEAR),
        "Asphalt and paint, two bounces and a floor of -100 dB": processor_time(real, *NEAR, *TWO, repeats=1),
        "That, with plates": processor_time(saved("plates", plated(painted(matt))), *NEAR, *TWO, repeats=1),
    }
    rows = [[name, f"{seconds:.2f} s", f"{seconds / first:.2f}"] for name, seconds in times.items()]

    stop = yaml.safe_load((ROOT / "benches" / "bench-stop.yaml").read_text())
    real, bare = saved("stop", stop), ("channel.bounces=1", "daylight=null")
    plain = [f"actors.{name}.body.material=null" for name in stop["actors"]]
    first = processor_time(real, *bare, *plain, "planes.road={material: null, reflectivity: 0.1}", repeats=9)
    times = {
        "The emergency stop": processor_time(real, *bare, repeats=9),
        "That, with number plates": processor_time(saved("plates", plated(stop)), *bare, repeats=9),
        "The emergency stop in fog": processor_time(real, *bare, *FOG, repeats=1),
        "That, with plates": processor_time(saved("plates", plated(stop)), *bare, *FOG, repeats=1),
    }
    rows += [[name, f"{seconds:.2f} s", f"{seconds / first:.2f}"] for name, seconds in times.items()]
    table("Real streets", ["Scene", "Processor time", "Against matt"], rows)


def modulations() -> None:
    stop = ROOT / "benches" / "bench-stop.yaml"
    names = ("null", "ook", "manchester", "ppm16")
    settings = [[f"connections.{way}.modulation={name}" for way in ("back", "fwd")] for name in names]
    times = np.min([[processor_time(stop, *each, repeats=1) for each in settings] for _ in range(5)], axis=0)
    rows = [[name, f"{time:.2f} s", f"{time / times[0]:.2f}"] for name, time in zip(names, times, strict=True)]
    table("The emergency stop with a modulation", ["`modulation`", "Processor time", "Against none"], rows)


def floors() -> None:
    large = saved("large", town(13, 1000))
    turns = [
        [processor_time(large, *NEAR, *more, repeats=1) for more in ([], ["channel.floor=-90 dB"])] for _ in range(2)
    ]
    whole, floored = np.min(turns, axis=0)
    rows = [["None", f"{whole:.1f} s", "1"], ["-90 dB", f"{floored:.1f} s", f"{whole / floored:.1f}"]]
    table("One second of the large town", ["Floor", "Processor time", "Times as fast"], rows)


def with_meshes() -> None:
    """One snapshot of each, also by the program that `VVLC_BEFORE` names."""
    matt, grid = town(2, 20), np.linspace(-20, 2 * PITCH + 20, 41)
    matt["time"] = {"duration": 0}
    x, y = np.meshgrid(grid, grid)
    hills = {"file": grid_file("hills", np.stack([x, y, 0.3 * np.sin(x / 25) * np.sin(y / 25)], -1)), "ground": True}
    meshed = copy.deepcopy(matt)
    for actor in meshed["actors"].values():
        actor["body"] = {"mesh": car_file(), "reflectivity": 0.5}
    lamp = painted(matt)
    lamp["channel"] = {"emitters": ["car0/head_left"], "detectors": ["car1/front"]}
    where = np.array(lamp["actors"]["car0"]["position"])
    area = {"from": (where - 16).tolist(), "to": (where + 16).tolist(), "z": 0.75, "step": 0.5}
    scenes = {
        "A map of 65 by 65 points, with asphalt and car paint": (
            lamp | {"maps": {"it": area | {"area": 1e-4, "fov": 60, "azimuth": 180}}},
            (),
        ),
        "20 cars on a `ground` mesh": (matt | {"planes": {}, "meshes": {"land": hills | {"reflectivity": 0.1}}}, NEAR),
        "20 cars that are meshes": (meshed, NEAR),
    }
    rows = []
    for name, (scenario, settings) in scenes.items():
        path = saved("meshes", scenario)
        now, floored = (processor_time(path, *settings, *more, repeats=1) for more in ([], [FLOOR]))
        rows.append([name, f"{now:.2f} s", f"{floored:.2f} s"])
        if "VVLC_BEFORE" in os.environ:
            before = processor_time(path, *settings, binary=Path(os.environ["VVLC_BEFORE"]), repeats=1)
            rows[-1] += [f"{before / now:.0f}", f"{before / floored:.0f}"]
    header = ["Scene", "No floor", "Floor of -100 dB", "Times as fast as before", "With that floor"]
    table("Maps and meshes in a town", header[: len(rows[0])], rows)
