"""Redraws figures 3 to 7 of Chen et al., "A Non-Stationary VVLC MIMO Channel Model for Street Corner Scenarios".

The scene's numbers and spread of scatterers were fitted to the paper's findings, so the likeness is calibration and
no proof. The paper's comparison with another model is left out, since it gives none of that model's parameters.
"""

import argparse
from pathlib import Path
from statistics import NormalDist

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import vvlc

FRONT_LINK = {"tx": "tx/e1", "rx": "rx/d1"}
#: The components, as the paper calls them.
COMPONENTS = {"W1": "SB-11, wall W1", "W2": "SB-12, wall W2", "pedestrians": "SB-13, moving cluster"}


def draw_taps(axes: Axes, cir: xr.DataArray, label: str, color: str) -> None:
    lit = cir.where(cir > 0, drop=True)
    axes.vlines(lit.delay * 1e9, 0, lit, color=color, alpha=0.6, linewidth=1)
    axes.plot(lit.delay * 1e9, lit, "o", color=color, markersize=3, label=label)
    axes.set(xlabel="Delay (ns)", ylabel="Gain of each 1 ns tap")


def components(start: xr.Dataset) -> Figure:
    figure, panels = plt.subplots(len(COMPONENTS), sharex=True, sharey=True, layout="constrained")
    for index, (name, label) in enumerate(COMPONENTS.items()):
        draw_taps(panels[index], start.component_cir.sel(component=name), label, f"C{index}")
        panels[index].legend()
        panels[index].set_ylabel("Gain of each tap")
        panels[index].label_outer()
    panels[0].set(title="Fig. 3: impulse response of each component at t = 0", ylim=(0, None))
    return figure


def total(start: xr.Dataset) -> Figure:
    figure, axes = plt.subplots(layout="constrained")
    draw_taps(axes, start.cir, "Sum", "C0")
    axes.set(title="Fig. 4: whole impulse response at t = 0", ylim=(0, None))
    return figure


def along_the_drive(drive: xr.Dataset) -> Figure:
    figure, axes = plt.subplots(layout="constrained")
    for index, time in enumerate(drive.time.values):
        draw_taps(axes, drive.cir.isel(time=index), f"t = {time:g} s", f"C{index}")
    axes.set(title="Fig. 5: impulse response as both cars approach at 7 m/s", yscale="log")
    axes.legend()
    return figure


def histogram(draws: xr.DataArray, title: str, quantity: str, unit: str) -> Figure:
    fit = NormalDist.from_samples(draws.values.tolist())
    summary = f"mean {fit.mean:.1f} {unit}, s.d. {fit.stdev:.1f} {unit}"
    print(f"{quantity}: {summary}")
    grid = np.linspace(fit.mean - 4 * fit.stdev, fit.mean + 4 * fit.stdev, 200)
    figure, axes = plt.subplots(layout="constrained")
    axes.hist(draws, bins=30, density=True, alpha=0.6, label=f"{draws.size} draws")
    axes.plot(grid, [fit.pdf(value) for value in grid], label=f"Gaussian fit: {summary}")
    axes.set(title=title, xlabel=f"{quantity} ({unit})", ylabel=f"Probability density (1/{unit})")
    axes.margins(y=0.2)
    axes.legend(loc="upper left")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("output"), help="where the pictures go")
    folder = parser.parse_args().folder

    drive = vvlc.simulate("street_corner", {"time.step": "1 s", "output.component_cir": True})
    drive = drive.sel(FRONT_LINK).isel(run=0)
    ensemble = vvlc.simulate("street_corner", {"time.duration": 0, "output.cir": False}, runs=2000)
    ensemble = ensemble.sel(FRONT_LINK).isel(time=0)
    figures = {
        3: components(drive.isel(time=0)),
        4: total(drive.isel(time=0)),
        5: along_the_drive(drive),
        6: histogram(-ensemble.path_loss_db, "Fig. 6: channel gain at t = 0", "Channel gain", "dB"),
        7: histogram(ensemble.rms_delay_spread * 1e9, "Fig. 7: RMS delay spread at t = 0", "RMS delay spread", "ns"),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for number, figure in figures.items():
        figure.savefig(folder / f"figure-{number}.png", dpi=150)
    print(f"Wrote figure-3.png to figure-7.png in {folder}")


if __name__ == "__main__":
    main()
