import signal
import tempfile
from pathlib import Path

import pytest


@pytest.fixture
def repository():
    return Path(__file__).parents[2]


@pytest.fixture
def temporary_folder(tmp_path, monkeypatch):
    """Where `simulate` puts a trace that has no `output`."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture
def drawn():
    """Gives `facing` a reason for several runs, and leaves its gains as they are."""
    return {"runs": 2, "random": {"actors.a.emitters.lamp.power": {"uniform": [1, 2]}}}


@pytest.fixture
def facing():
    """A lamp and a detector that face each other 10 m apart, whose gain is A/(πd²)."""
    return {
        "time": {"duration": 0.04},
        "actors": {
            "a": {"emitters": {"lamp": {}}},
            "b": {"position": [10, 0], "heading": 180, "detectors": {"eye": {"area": "1 cm^2", "fov": 60}}},
        },
    }


@pytest.fixture(scope="session")
def town():
    """Four houses and five cars, whose links come and go. One detector of each car has a receiver."""
    corners = [(6, 6), (34, 6), (34, 34), (6, 34)]
    houses = {
        f"house_{x}_{y}": {"footprint": [[x + dx, y + dy] for dx, dy in corners], "height": 8, "reflectivity": 0.3}
        for x in (0, 40)
        for y in (-40, 0)
    }
    devices = {
        "emitters": {"head_left": {"bandwidth": 5e6}, "tail_left": {}},
        "detectors": {"front": {"ambient": "night"}, "rear": {}},
    }
    starts = [([0, -2], 0, 9), ([25, -2], 0, 5), ([90, 2], 180, 9), ([42, -30], 90, 9), ([38, 45], -90, 12)]
    cars = {
        f"car{number}": {"type": "car", "position": position, "heading": heading, "speed": speed, **devices}
        for number, (position, heading, speed) in enumerate(starts)
    }
    sign = {"from": [10, 4], "to": [30, 4], "height": 2, "reflectivity": 0.5, "scatterers": {"count": 3}}
    return {
        "time": {"duration": 3, "step": 0.5},
        "channel": {"range": 50, "max_delay": "400 ns", "delay_step": "10 ns", "accuracy": "draft"},
        "output": {"component_cir": True, "rays": True, "angles": True, "paths": 3},
        "planes": {"road": {"from": [-20, -60], "to": [100, 60], "reflectivity": 0.1}},
        "walls": {"sign": sign},
        "buildings": houses,
        "actors": cars,
        "connections": {"ahead": {"from": "car1/tail_left", "to": "car0/front"}},
        "maps": {"street": {"from": [0, -4], "to": [40, 4], "z": 0.7, "step": 4, "area": "1 cm^2", "fov": 60}},
    }


@pytest.fixture
def ctrl_c():
    """A shell starts a background job, as this may be, with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
