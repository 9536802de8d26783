"""Gloss, fog and the tests' cases against Mitsuba 3, and the cost of meshes."""

import json
import math
from pathlib import Path

import numpy as np
import yaml
from harness import ROOT, SCRATCH, names, read, run, table

CASES = ROOT / "tests" / "cases"
PATHS = 2**18


def race() -> None:
    from mitsuba_peer import Link, Pose

    rows = []
    for name, step in (("gloss-corner", "20 ms"), ("fog-road", "40 ms")):
        case = CASES / f"{name}.yaml"
        scenario = yaml.safe_load(case.read_text())
        turns = scenario["channel"].get("bounces", 1) + scenario["channel"].get("scatterings", 0)
        ours = run(case, f"time.step={step}", repeats=3).seconds / read("dc_gain").size
        gains = []
        for seed in range(8):
            run(case, "time.step=1", f"seed={seed}", repeats=1)
            gains.append(read("dc_gain").astype(float))
        seconds, variances = [], []
        for index, rx in np.ndindex(len(read("time")), len(names("rx"))):
            poses = map(Pose, read("position")[index], read("heading")[index].tolist())
            peer = Link(scenario, dict(zip(names("actor"), poses, strict=True)), names("tx")[0], names("rx")[rx])
            # The first call compiles the kernel, and is not the fastest.
            found, times = zip(*(peer.gain(turns, PATHS, seed) for seed in range(4)), strict=True)
            seconds.append(min(times))
            variances.append(np.var(10 * np.log10(found), ddof=1))
        noise, theirs = np.sqrt(np.var(10 * np.log10(gains), axis=0, ddof=1).mean()), np.mean(seconds)
        cells = [
            f"{ours * 1e3:.2f} ms",
            f"{noise:.3f} dB",
            f"{theirs * 1e3:.0f} ms",
            f"{np.sqrt(np.mean(variances)):.3f} dB",
        ]
        rows.append([f"`{name}`", *cells, f"{theirs / ours:.0f}"])
    table("Gloss and fog", ["Case", "vvlc, a link", "Noise", "Mitsuba, a link", "Noise", "Times as fast"], rows)


def cases() -> None:
    """The reflected gains that the cases in clear air expect, against Mitsuba."""
    from mitsuba_peer import Pose, reflected

    rows = []
    for name in ("surfaces-room", "surfaces-corner", "gloss-corner", "gloss-wet-road"):
        scenario, misses, errors = yaml.safe_load((CASES / f"{name}.yaml").read_text()), [], []
        for snapshot in json.loads((CASES / f"{name}.expected.json").read_text())["snapshots"][-1:]:
            poses = {
                actor: Pose(np.array(pose["position"]), pose["heading"], scenario["actors"][actor].get("pitch", 0))
                for actor, pose in snapshot["actors"].items()
            }
            for link in (link for link in snapshot["links"] if link["dc_gain"] > 0):
                gains = [reflected(scenario, poses, link["tx"], link["rx"], 2**22, seed) for seed in range(8)]
                misses.append((np.mean(gains) + link["component_gain"].get("los", 0)) / link["dc_gain"] - 1)
                errors.append(np.std(gains, ddof=1) / np.sqrt(len(gains)) / link["dc_gain"])
        rows.append([f"`{name}`", f"{np.abs(misses).max():.2%}", f"{max(errors):.2%}"])
    table("The cases at their last time", ["Case", "Largest difference", "Mitsuba's standard error"], rows)


def vault(triangles: int) -> Path:
    """Half a cylinder, 60 m long and of radius 4 m, in cells that are about square."""
    around = round(math.sqrt(triangles / 10))
    along = triangles // (2 * around)
    x, angle = np.meshgrid(np.linspace(0, 60, along + 1), np.linspace(0, np.pi, around + 1), indexing="ij")
    first = (np.arange(along)[:, None] * (around + 1) + np.arange(1, around + 1)).ravel()
    path = SCRATCH / "vault.obj"
    with path.open("w") as file:
        np.savetxt(file, np.stack([x, 4 * np.cos(angle), 4 * np.sin(angle)], -1).reshape(-1, 3), "v %.5f %.5f %.5f")
        np.savetxt(file, first[:, None] + [0, 1, around + 2, 0, around + 2, around + 1], "f %d %d %d\nf %d %d %d")
    return path


def meshes() -> None:
    costs = []
    for triangles, snapshots in ((2_000, 2_000), (200_000, 2_000), (1_000_000, 20)):
        settings = [f"meshes.vault.file='{vault(triangles)}'", f"time.step={2 / (snapshots - 1)}"]
        costs.append((triangles, snapshots, run(CASES / "mesh-vault.yaml", *settings, repeats=1)))
    first = costs[0][2].seconds
    rows = [
        [
            f"{count:,}",
            f"{snapshots:,}",
            f"{cost.seconds:.1f} s" + f" ({cost.seconds / first:.2f})" * (snapshots == 2_000),
            f"{cost.megabytes:.0f} MB",
        ]
        for count, snapshots, cost in costs
    ]
    table("Meshes", ["Triangles", "Snapshots", "Time, with loading", "Peak memory"], rows)
