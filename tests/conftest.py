"""What the tests of the report and of the MATLAB loader share: the real binary, and the traces that it writes."""

import os
import shutil
import subprocess
from pathlib import Path

import h5py
import pytest

ROOT = Path(__file__).parent.parent


class Workshop:
    """A temporary folder in which `vvlc` runs."""

    root = ROOT

    def __init__(self, folder):
        self.folder = folder
        self.binary = Path(os.environ.get("VVLC", ROOT / "target/debug/vvlc")).resolve()

    def vvlc(self, *arguments):
        ended = subprocess.run([self.binary, *arguments], cwd=self.folder, capture_output=True, encoding="utf-8")
        assert ended.returncode == 0, ended.stderr
        return ended

    def run(self, scenario, *flags, name="trace"):
        """The trace of a scenario, which is a path or YAML."""
        if isinstance(scenario, str):
            (self.folder / f"{name}.yaml").write_text(scenario, encoding="utf-8")
            scenario = f"{name}.yaml"
        self.vvlc("run", scenario, "-o", f"{name}.h5", *flags)
        return self.folder / f"{name}.h5"

    @staticmethod
    def cut_short(trace, done):
        """Makes a trace partial, but leaves numbers in its unfinished part, as a killed job may."""
        with h5py.File(trace, "r+") as file:
            file.attrs.modify("complete", 0)
            file["snapshots_done"][...] = done


@pytest.fixture
def workshop(tmp_path):
    return Workshop(tmp_path)


@pytest.fixture(scope="session")
def program():
    def find(*names):
        found = next(filter(None, map(shutil.which, names)), None)
        assert found, f"these tests need `{names[0]}` on PATH"
        return found

    return find
