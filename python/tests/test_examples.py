"""The examples, and the Python of the README and docs/."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import vvlc

ROOT = Path(__file__).parents[2]
PAGES = [
    page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if "```python" in page.read_text("utf-8")
]
PAGES.remove(ROOT / "docs/recipes.md")  # test_recipes.py runs those one by one
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def python(folder, *arguments):
    environment = os.environ | {"MPLBACKEND": "agg", "PYTHONIOENCODING": "utf-8"}
    run = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_the_papers_figures(tmp_path):
    printed = python(tmp_path, ROOT / "python/examples/paper_figures.py")
    assert sorted(path.name for path in tmp_path.glob("output/*")) == [f"figure-{n}.png" for n in range(3, 8)]
    figures = np.array(re.findall(r"mean (\S+) .* s\.d\. (\S+)", printed), float)
    np.testing.assert_allclose(figures, [[-94.5, 0.6], [5.3, 1.0]], atol=0.21)


def test_counted_bit_errors_agree_with_the_formula(tmp_path):
    printed = python(tmp_path, ROOT / "python/examples/ook_ber.py")
    counted, expected = 200_000 * np.loadtxt(printed.splitlines()[1:])[:, 2:].T
    assert expected.max() > 1000 and expected.min() < 1
    # Four standard deviations of the count, and the rounding of the table.
    assert (abs(counted - expected) <= 4 * np.sqrt(expected) + 1 + 0.01 * expected).all()
    assert (tmp_path / "output/ook-ber.png").exists()


def test_a_platoon_brakes_car_by_car_and_later_in_thick_fog(tmp_path):
    def times(visibility):
        printed = python(tmp_path, ROOT / "python/examples/platoon_warning.py", visibility)
        return [float(time) for time in re.findall(r"brakes at (\S+) s", printed)]

    assert times("1000") == [0.5, 0.51, 0.52, 0.53]
    assert times("12")[1] > 1


def test_a_live_sumo_moves_the_cars_and_obeys_the_channel(tmp_path):
    printed = python(tmp_path, ROOT / "python/examples/live_sumo.py", "sumo.h5")
    warned, trace = float(re.search(r"stop at (\S+) s", printed)[1]), vvlc.load(tmp_path / "sumo.h5").isel(run=0)
    ahead, behind = (trace.sel(actor=name) for name in ("ahead", "behind"))
    assert np.isnan(behind.speed.sel(time=slice(0, 0.85))).all()
    # The stop is at 120 m for the bumper, which is 2.25 m before the centre.
    np.testing.assert_allclose(ahead.position[-1], [117.75, -1.6, 0], atol=0.01)
    assert trace.snr_db.sel(time=warned, method="nearest") > 15 and behind.speed[-1] == 0
    # Left to itself, SUMO would close up to 2.5 m.
    assert ahead.position[-1, 0] - behind.position[-1, 0] - 4.5 > 5


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_python_of_a_page_runs(page, tmp_path):
    """As one script, after what a reader has done by then.

    A YAML block is saved if it starts with `# NAME.yaml` or `name: NAME`, and each `vvlc run` of an `sh` block is run.
    """
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    blocks = FENCED.findall(page.read_text("utf-8"))
    last = max(index for index, (language, _) in enumerate(blocks) if language == "python")
    for language, text in blocks[:last]:
        if language == "yaml" and (name := re.match(r"# (\S+)\.yaml|name: (\S+)", text)):
            (tmp_path / f"{name[1] or name[2]}.yaml").write_text(text, "utf-8")
        if language == "sh":
            for arguments in re.findall(r"^(?:vvlc|cargo run --release --) (run .*)", text, re.MULTILINE):
                python(tmp_path, "-m", "vvlc", *shlex.split(arguments, comments=True))
    python(tmp_path, "-c", "\n".join(text for language, text in blocks if language == "python"))


@pytest.mark.filterwarnings("ignore:.*(collides|not having a spec)")
def test_the_environment_passes_gymnasiums_checker_and_rewards_steering():
    from gymnasium.utils.env_checker import check_env

    example = runpy.run_path(ROOT / "python/examples/follow_env.py")
    world = example["Follow"]()
    check_env(world)
    idle, steered = ([example["episode"](world, seed, steers) for seed in range(10)] for steers in (False, True))
    assert min(steered) > 190 and min(idle) < 0 and np.mean(idle) < 100
