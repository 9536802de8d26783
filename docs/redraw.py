"""Runs the code of the manual's pages, and renews the figures and the printed output that they show.

    python docs/redraw.py

It needs vvlc, the packages of tests/requirements.txt, and Chromium. The tests run the recipes through `run` too.
"""

import contextlib
import io
import os
import re
import runpy
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from PIL import Image
from playwright.sync_api import sync_playwright

DOCS = Path(__file__).resolve().parent
PART = re.compile(
    r"^```(?P<language>\w+)\n(?P<code>.*?)^```$|^!\[[^\n]*\]\((?P<figure>figures/\S+\.png)\)$", re.M | re.S
)


def shell(commands: str) -> str:
    """What the commands print, with the programs of this Python first on the path."""
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    ended = subprocess.run(
        ["sh", "-ec", commands],
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    if ended.returncode:
        raise RuntimeError(f"{commands}{ended.stdout}")
    return ended.stdout


def save_plot(path: Path) -> None:
    """With few colours, so that the repository stays small."""
    picture = io.BytesIO()
    plt.savefig(picture, format="png")
    plt.close()
    path.parent.mkdir(exist_ok=True)
    Image.open(picture).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)


def save_screenshot(report: Path, path: Path) -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": 1100, "height": 660})
        page.goto(report.resolve().as_uri())
        page.screenshot(path=path)


def run(page: str, folder: Path, figures: Path) -> tuple[str, dict[str, Any]]:
    """Follows a `page` as a reader would. Returns the page with its output renewed, and its Python variables.

    A YAML block is saved under the name in its first line. A `text` block shows what the last commands printed.
    A picture shows the open plot, or else the report.
    """
    shutil.copytree(DOCS.parent / "scenarios", folder / "scenarios")
    variables: dict[str, Any] = {}
    printed = ""

    def follow(part: re.Match[str]) -> str:
        nonlocal printed
        match part["language"], part["code"]:
            case "yaml", code:
                Path(code.split()[1]).write_text(code, encoding="utf-8")
            case "sh" | "bash", code:
                printed = shell(code)
            case "python", code:
                exec(code, variables)
            case "text", _:
                return f"```text\n{printed}```"
            case None, _ if plt.get_fignums():
                save_plot(figures / part["figure"])
            case None, _:
                save_screenshot(next(Path("output").glob("*.html")), figures / part["figure"])
        return part[0]

    plt.switch_backend("agg")
    with contextlib.chdir(folder), plt.rc_context({"figure.figsize": (7, 3.4), "figure.constrained_layout.use": True}):
        return PART.sub(follow, page), variables


if __name__ == "__main__":
    for name in "tutorial.md", "recipes.md", "effects.md":
        with tempfile.TemporaryDirectory() as scratch:
            renewed, _ = run((DOCS / name).read_text(encoding="utf-8"), Path(scratch), DOCS)
        (DOCS / name).write_text(renewed, encoding="utf-8")

    runpy.run_path(str(DOCS / "beams.py"))["draw"]()
    save_plot(DOCS / "figures/beams.png")
