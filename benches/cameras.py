"""Lamps' images against Mitsuba's `perspective` sensor, and what cameras add to a town."""

import math
from typing import Any

import numpy as np
from harness import read, run, table
from real_streets import NEAR, processor_time
from town import saved, town

#: The default camera: pixels in a radian, and the electrons of one exposure for each W/m² at 550 nm.
FOCAL, PER_IRRADIANCE = 2000, 0.5 * math.pi * 1.5e-3**2 * 100e-6 * 550e-9 / 1.986446e-25
#: Mitsuba's film has so many cells along one pixel, and is cut to so many pixels on each side of the image.
FINE, REACH = 32, 32


def rendered(scenario: dict[str, Any], near: Any) -> list[float]:
    """The centre, the size, all electrons and those of the brightest pixel, for an image that is `near` some pixel."""
    import mitsuba as mi
    from mitsuba_peer import Pose, shape, shapes

    actor = scenario["actors"]["a"]
    (width, height), corner = actor["emitters"]["lamp"]["size"], (np.round(near) - REACH).astype(int)
    placed = Pose(np.array(actor["position"]), actor["heading"]).mounted(actor["emitters"]["lamp"])
    lamp = shape("rectangle", placed.scale([height / 2, width / 2, 1]), {"reflectivity": 0})
    lamp["emitter"] = {"type": "area", "radiance": {"type": "uniform", "value": 1 / (math.pi * width * height)}}
    film: dict[str, Any] = {"type": "hdrfilm", "width": 1920 * FINE, "height": 1080 * FINE, "rfilter": {"type": "box"}}
    film |= {"crop_offset_x": int(corner[0] * FINE), "crop_offset_y": int(corner[1] * FINE)}
    film |= {"crop_width": 2 * REACH * FINE, "crop_height": 2 * REACH * FINE, "pixel_format": "luminance"}
    eye = mi.ScalarTransform4f().look_at([0, 0, 1], [1, 0, 1], [0, 0, 1])
    sensor = {"type": "perspective", "fov": 2 * math.degrees(math.atan(960 / FOCAL)), "to_world": eye, "film": film}
    parts = {"sensor": sensor, "lamp": lamp, "integrator": {"type": "path", "max_depth": 1}}
    scene = mi.load_dict({"type": "scene", **parts, **shapes(scenario, {}, set())})
    radiance = np.array(mi.render(scene, spp=16), float)[..., 0]

    u, v = corner[:, None] + (np.arange(2 * REACH * FINE) + 0.5) / FINE
    cosines = FOCAL / np.sqrt(FOCAL**2 + (u - 960) ** 2 + (v[:, None] - 540) ** 2)
    cells = PER_IRRADIANCE * radiance * cosines**4 / (FOCAL * FINE) ** 2
    profiles = [(u, cells.sum(axis=0)), (v, cells.sum(axis=1))]
    centre = [np.average(places, weights=light) for places, light in profiles]
    size = [np.count_nonzero(light) / FINE for _, light in profiles]
    # The share of each cell's light that the blur brings into a pixel on the centre.
    erf, scale = np.vectorize(math.erf), 0.7 * math.sqrt(2)
    across, down = ((erf((x + 0.5) / scale) - erf((x - 0.5) / scale)) / 2 for x in (u - centre[0], v - centre[1]))
    return [*centre, *size, cells.sum(), down @ cells @ across]


def images() -> None:
    screen = {"screen": {"from": [10, 1], "to": [10, 4], "height": 3, "reflectivity": 0}}
    lamps: dict[str, tuple[list[float], float, dict[str, Any]]] = {
        "Ahead": ([20, 0, 0], 180, {}),
        "Aside, and turned by 50°": ([20, -7, 2], 210, {}),
        "Half hidden": ([20, 2, 0], 180, screen),
        "Smaller than a pixel": ([900, 100, 0], 180, {}),
    }
    rows = []
    for name, (position, heading, walls) in lamps.items():
        lamp = {
            "position": position,
            "heading": heading,
            "emitters": {"lamp": {"size": [0.3, 0.15], "offset": [0, 0, 1]}},
        }
        actors = {"a": lamp, "b": {"cameras": {"eye": {"offset": [0, 0, 1]}}}}
        scenario = {"time": {"duration": 0}, "walls": walls, "actors": actors}
        run(saved("studio", scenario), repeats=1)
        datasets = "image_centre", "image_size", "image_electrons", "pixel_electrons"
        ours = np.concatenate([read(dataset).ravel() for dataset in datasets])
        theirs = np.array(rendered(scenario, ours[:2]))
        pixels, shares = abs(ours - theirs)[:4].reshape(2, 2).max(axis=1), (ours / theirs - 1)[4:]
        rows.append([name, *(f"{error:.3f}" for error in pixels), *(f"{share:+.2%}" for share in shares)])
    table("Images against Mitsuba", ["Lamp", "Centre (pixels)", "Size", "Electrons", "In the brightest pixel"], rows)


def cameras() -> None:
    street, rows = saved("town", town(4, 100)), []
    for name, light in {"At night": [], "By day": ["daylight={azimuth: 200, elevation: 35}"]}.items():
        plain = processor_time(street, *NEAR, *light, repeats=7)
        filmed = processor_time(street, *NEAR, *light, "equip.all={names: '*', cameras: [front]}", repeats=7)
        rows.append([name, f"{plain:.2f} s", f"{filmed:.2f} s ({filmed / plain:.2f})"])
    table("A camera on each of 100 cars", ["", "Without", "With"], rows)
