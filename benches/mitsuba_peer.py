"""By Mitsuba 3: the reflected gain of a link and the daylight on a detector, among walls, planes and bodies."""

import math
import time
from dataclasses import dataclass
from typing import Any

import drjit as dr
import mitsuba as mi
import numpy as np
from numpy.typing import NDArray

mi.set_variant("llvm_ad_mono")

Vector = NDArray[np.float64]
Keys = dict[str, Any]

LAMP_RADIUS = 0.01


@dataclass(frozen=True)
class Pose:
    position: Vector
    heading: float
    """Degrees, as is the pitch."""
    pitch: float = 0

    def frame(self) -> Any:
        level = mi.ScalarTransform4f().translate(self.position.tolist()).rotate([0, 0, 1], self.heading)
        return level.rotate([0, 1, 0], -self.pitch)

    def mounted(self, device: Keys) -> Any:
        """From a frame whose z is the device's axis, into the world."""
        offset = [*device.get("offset", [0, 0]), 0][:3]
        aimed = self.frame().translate(offset).rotate([0, 0, 1], device.get("azimuth", 0))
        return aimed.rotate([0, 1, 0], 90 - device.get("elevation", 0))


def shape(kind: str, to_world: Any, surface: Keys) -> Keys:
    def uniform(value: float) -> Keys:
        return {"type": "uniform", "value": value}

    bsdf: Keys = {"type": "diffuse", "reflectance": uniform(surface["reflectivity"])}
    if "roughness" in surface:
        # A blend takes half of each lobe, so each is doubled.
        gloss = {"type": "roughconductor", "distribution": "ggx", "alpha": surface["roughness"], "k": uniform(0)}
        gloss |= {"eta": uniform(surface.get("refractive_index", 1.5)), "specular_reflectance": uniform(2)}
        matt = bsdf | {"reflectance": uniform(2 * surface["reflectivity"])}
        bsdf = {"type": "blendbsdf", "weight": 0.5, "matt": matt, "gloss": gloss}
    return {"type": kind, "to_world": to_world, "bsdf": {"type": "twosided", "side": bsdf}}


def shapes(scenario: Keys, poses: dict[str, Pose], without: set[str]) -> Keys:
    """Mitsuba's rectangle and cube span -1 to 1."""
    found = {}
    for name, wall in scenario.get("walls", {}).items():
        (x0, y0), (x1, y1), height = wall["from"], wall["to"], wall["height"]
        middle = Pose(np.array([x0 + x1, y0 + y1, height]) / 2, math.degrees(math.atan2(y1 - y0, x1 - x0)))
        upright = middle.frame().rotate([1, 0, 0], 90).scale([math.hypot(x1 - x0, y1 - y0) / 2, height / 2, 1])
        found[name] = shape("rectangle", upright, wall)
    for name, plane in scenario.get("planes", {}).items():
        (x0, y0), (x1, y1) = plane["from"], plane["to"]
        middle = Pose(np.array([(x0 + x1) / 2, (y0 + y1) / 2, plane.get("z", 0)]), 0)
        level = middle.frame().scale([abs(x1 - x0) / 2, abs(y1 - y0) / 2, 1])
        found[name] = shape("rectangle", level, plane)
    for name, actor in scenario["actors"].items():
        if "body" in actor and name not in without:
            half = [actor["body"][side] / 2 for side in ("length", "width", "height")]
            box = poses[name].frame().translate([0, 0, half[2]]).scale(half)
            found[name] = shape("cube", box, actor["body"])
    return found


def rays_from(eye: Any, sin_fov: float, sampler: Any) -> Any:
    """They leave a detector with a density that follows the cosine."""
    disk = mi.warp.square_to_uniform_disk_concentric(sampler.next_2d()) * sin_fov
    direction = mi.Vector3f(disk.x, disk.y, (1 - disk.x**2 - disk.y**2) ** 0.5)
    return mi.Ray3f(eye @ mi.Point3f(0, 0, 0), eye @ direction)


def daylight(scenario: Keys, poses: dict[str, Pose], rx: str, rays: int) -> float:
    """W/m² from the sun, the sky and one reflection of both."""
    light, (receiver, name) = scenario["daylight"], rx.split("/")
    to_sun = Pose(np.zeros(3), 0).mounted(light) @ mi.ScalarVector3f(0, 0, 1)
    sun = {"type": "directional", "direction": -to_sun, "irradiance": {"type": "uniform", "value": light["direct"]}}
    # The map's first row is at its +y, which is turned up. Its lower half is black.
    pixels = np.zeros((2048, 4, 1), np.float32)
    pixels[:1024] = light["diffuse"] / math.pi
    sky = {"type": "envmap", "bitmap": mi.Bitmap(pixels), "to_world": mi.ScalarTransform4f().rotate([1, 0, 0], 90)}
    scene = mi.load_dict({"type": "scene", "sun": sun, "sky": sky, **shapes(scenario, poses, {receiver})})
    detector = scenario["actors"][receiver]["detectors"][name]
    eye, fov = poses[receiver].mounted(detector), math.radians(detector["fov"])
    sampler = mi.load_dict({"type": "independent"})
    sampler.seed(0, rays)
    integrator = mi.load_dict({"type": "path", "max_depth": 2})
    ray = rays_from(mi.Transform4f(eye.matrix), math.sin(fov), sampler)
    radiance = float(np.mean(integrator.sample(scene, sampler, ray)[0][0].numpy(), dtype=np.float64))
    # No ray can hit a directional emitter, so the direct sun takes a shadow ray of its own.
    cosine = float(np.dot(eye @ mi.ScalarVector3f(0, 0, 1), to_sun))
    shaded = scene.ray_test(mi.Ray3f(mi.Point3f(eye @ mi.ScalarPoint3f(0, 0, 0)), mi.Vector3f(to_sun)))[0]
    direct = light["direct"] * cosine if cosine > math.cos(fov) and not shaded else 0.0
    return radiance * math.pi * math.sin(fov) ** 2 + direct


def reflected(scenario: Keys, poses: dict[str, Pose], tx: str, rx: str, rays: int, seed: int) -> float:
    """The reflected gain from a point lamp of any order in clear air, on Mitsuba's intersections and reflectances."""
    (sender, emitter), (receiver, detector) = tx.split("/"), rx.split("/")
    lamp, eye = scenario["actors"][sender]["emitters"][emitter], scenario["actors"][receiver]["detectors"][detector]
    pattern = lamp.get("pattern", {})
    order = pattern.get("order") or -math.log(2) / math.log(math.cos(math.radians(pattern.get("half_angle", 60))))
    source = poses[sender].mounted(lamp)
    origin, axis = mi.Point3f(source @ mi.ScalarPoint3f(0, 0, 1e-4)), mi.Vector3f(source @ mi.ScalarVector3f(0, 0, 1))
    # A device sees through its own body, which is there for every other leg.
    from_eye, to_lamp, between = (
        mi.load_dict({"type": "scene", **shapes(scenario, poses, without)}) for without in ({receiver}, {sender}, set())
    )
    sampler, sin_fov = mi.load_dict({"type": "independent"}), math.sin(math.radians(eye["fov"]))
    sampler.seed(seed, rays)
    ray = rays_from(mi.Transform4f(poses[receiver].mounted(eye).translate([0, 0, 1e-4]).matrix), sin_fov, sampler)
    weight, light = mi.Float(1), mi.Float(0)
    for bounce in range(scenario.get("channel", {}).get("bounces", 1)):
        hit = (between if bounce else from_eye).ray_intersect(ray, weight > 0)
        weight, way = dr.select(hit.is_valid(), weight, 0), origin - hit.p
        intensity = (order + 1) / (2 * math.pi) * dr.maximum(-dr.dot(dr.normalize(way), axis), 0) ** order
        brdf = hit.bsdf().eval(mi.BSDFContext(), hit, hit.to_local(dr.normalize(way)), weight > 0)[0]
        is_lit = (weight > 0) & ~to_lamp.ray_test(hit.spawn_ray_to(origin), weight > 0)
        if "body" in scenario["actors"][sender]:
            is_lit &= dr.norm(to_lamp.ray_intersect(ray).p - hit.p) < 1e-3
        light += dr.select(is_lit, weight * brdf * intensity / dr.squared_norm(way), 0)
        turn, factor = hit.bsdf().sample(mi.BSDFContext(), hit, sampler.next_1d(), sampler.next_2d(), weight > 0)
        ray, weight = hit.spawn_ray(hit.to_world(turn.wo)), weight * factor[0]
    return float(np.mean(light.numpy(), dtype=np.float64)) * math.pi * sin_fov**2 * square_metres(eye["area"])


def square_metres(area: str) -> float:
    return float(area.removesuffix("cm^2")) * 1e-4


class Link:
    """A small disk is an emitter of order 1.

    Mitsuba cannot let a lamp shine through its own car, so the bodies of the link's two actors are left out.
    """

    def __init__(self, scenario: Keys, poses: dict[str, Pose], tx: str, rx: str) -> None:
        (sender, emitter), (receiver, detector) = tx.split("/"), rx.split("/")
        lamp = poses[sender].mounted(scenario["actors"][sender]["emitters"][emitter])
        radiance = {"type": "uniform", "value": 1 / (math.pi * LAMP_RADIUS) ** 2}
        # It stands 1 mm clear of any surface that it is mounted on.
        disk = shape("disk", lamp.translate([0, 0, 1e-3]).scale(LAMP_RADIUS), {"reflectivity": 0})
        disk["emitter"] = {"type": "area", "radiance": radiance}
        eye = scenario["actors"][receiver]["detectors"][detector]
        self.eye = mi.Transform4f(poses[receiver].mounted(eye).translate([0, 0, 1e-4]).matrix)
        parts = {"type": "scene", "lamp": disk, **shapes(scenario, poses, {sender, receiver})}
        self.integrator = "path"
        if scenario.get("channel", {}).get("scatterings"):
            weather, self.integrator = scenario["weather"], "volpath"
            fog = {"type": "homogeneous", "albedo": 1.0, "sigma_t": 3.912 / weather["visibility"]}
            fog["phase"] = {"type": "hg", "g": weather["asymmetry"]}
            # Rays start in vacuum, and enter the fog as they leave this sphere.
            around = poses[receiver].mounted(eye).scale(0.01)
            parts["air"] = {"type": "sphere", "to_world": around, "bsdf": {"type": "null"}, "exterior": fog}
        self.scene = mi.load_dict(parts)
        self.sin_fov = math.sin(math.radians(eye["fov"]))
        self.area = square_metres(eye["area"])

    def gain(self, bounces: int, rays: int, seed: int) -> tuple[float, float]:
        """The gain of 1 to `bounces` bounces, and the seconds that tracing took."""
        integrator = mi.load_dict(
            {"type": self.integrator, "max_depth": bounces + 1, "hide_emitters": True, "rr_depth": 99}
        )
        sampler = mi.load_dict({"type": "independent"})
        start = time.perf_counter()
        sampler.seed(seed, rays)
        ray = rays_from(self.eye, self.sin_fov, sampler)
        radiance = float(np.mean(integrator.sample(self.scene, sampler, ray)[0][0].numpy(), dtype=np.float64))
        return radiance * math.pi * self.sin_fov**2 * self.area, time.perf_counter() - start
