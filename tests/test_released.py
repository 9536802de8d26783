"""The loaders open what the first release wrote."""

import subprocess
from pathlib import Path

import h5py
import numpy as np

import vvlc

ROOT = Path(__file__).parent.parent
FIXTURE = ROOT / "tests/fixtures/version-1.h5"


def test_python_opens_a_version_1_trace_whole():
    with vvlc.load(FIXTURE) as trace, h5py.File(FIXTURE) as file:
        for name, dataset in file.items():
            np.testing.assert_array_equal(trace[name], dataset.asstr() if dataset.dtype.kind == "S" else dataset)
        assert vvlc.unstack_sweep(trace).sizes["sweep_weather_visibility"] == 2


def test_octave_opens_a_version_1_trace_whole(program):
    script = f"t = vvlc_load('{FIXTURE}'); disp(strjoin(fieldnames(t)')); printf('%.17g', t.dc_gain(4, 3, 1, 2))"
    command = [program("octave-cli"), "--norc", "--path", ROOT / "matlab", "--eval", script]
    fields, gain = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.splitlines()
    with h5py.File(FIXTURE) as file:
        assert set(file) <= set(fields.split())
        assert float(gain) == file["dc_gain"][3, 2, 0, 1]
