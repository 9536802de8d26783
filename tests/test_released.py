"""The loaders open what earlier releases wrote."""

import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

import vvlc

ROOT = Path(__file__).parent.parent
FIXTURES = [ROOT / f"tests/fixtures/version-{version}.h5" for version in (1, 2)]


@pytest.mark.parametrize("path", FIXTURES, ids=["1", "2"])
def test_python_opens_a_released_trace_whole(path):
    with vvlc.load(path) as trace, h5py.File(path) as file:
        for name in set(file) - {"metadata", "metadata_row"}:
            dataset = file[name]
            np.testing.assert_array_equal(trace[name], dataset.asstr() if dataset.dtype.kind == "S" else dataset)


def test_python_finds_the_sweep_and_the_links_of_released_traces():
    with vvlc.load(FIXTURES[0]) as swept, vvlc.load(FIXTURES[1]) as lit:
        assert vvlc.unstack_sweep(swept).sizes["sweep_weather_visibility"] == 2
        gain = vvlc.link(lit, "car/head_left", "sign/eye").dc_gain.values.ravel()
        assert gain[0] == 0
        np.testing.assert_allclose(10 * np.log10(gain[1:]), [-73.78, -73.90], atol=0.005)


@pytest.mark.parametrize("path", FIXTURES, ids=["1", "2"])
def test_octave_opens_a_released_trace_whole(program, path):
    with h5py.File(path) as file:
        names = sorted(set(file) - {"metadata", "metadata_row"})
        numbers = [name for name in names if file[name].dtype.kind == "f"]
        printed = "".join(f"printf('%.17g ', t.{name}); disp('');" for name in numbers)
        script = f"t = vvlc_load('{path}'); disp(strjoin(fieldnames(t)')); {printed}"
        command = [program("octave-cli"), "--norc", "--path", ROOT / "matlab", "--eval", script]
        fields, *lines = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.splitlines()
        assert set(names) <= set(fields.split())
        for name, line in zip(numbers, lines, strict=True):
            np.testing.assert_array_equal(np.array(line.split(), float), file[name][...].ravel("F"), name)
