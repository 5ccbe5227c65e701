"""Draws the picture of docs/guides/two-chambers.md from simulated signals.

Usage: python docs/figures/draw_two_chambers.py
"""

from pathlib import Path

import numpy as np

import egmbench
from egmbench.reports.kit import style

RHYTHMS = {
    "wide_sinus_tachycardia": "Sinus tachycardia with a wide beat",
    "wide_vt_1to1": "VT with 1:1 retrograde conduction",
}
SHOWN_S = 1.2


def draw() -> None:
    recording = egmbench.load_recording(dataset="synthetic_dual", record="d01")
    leads = {"Atrium": recording.leads["atrial"].signal_mv, "Ventricle": recording.signal_mv}
    spans = {each.label: each for each in recording.spans}
    middles_s = {"Sinus rhythm": 30.0} | {
        title: (spans[label].start_s + spans[label].end_s) / 2 for label, title in RHYTHMS.items()
    }
    colours = (style.MUTED, style.PALETTE[0], style.PALETTE[5])
    offsets = np.arange(round(SHOWN_S * recording.rate_hz))
    with style.figure(8.4, 3.2, layout="constrained") as figure:
        grid = figure.subplots(2, 3, sharex=True, sharey="row")
        for column, (title, time_s), colour in zip(grid.T, middles_s.items(), colours, strict=True):
            for axes, signal_mv in zip(column, leads.values(), strict=True):
                shown_mv = signal_mv[round(time_s * recording.rate_hz) + offsets]
                axes.plot(offsets / recording.rate_hz, shown_mv, color=colour, lw=0.8)
                axes.grid(False)
            column[0].set_title(title, size=9)
            column[1].set_xlabel("Time (s)")
        for axes, name in zip(grid[:, 0], leads, strict=True):
            axes.set_ylabel(f"{name} (mV)")
        figure.supxlabel("Simulated electrograms", x=1, ha="right", size=7, color="grey")
        Path(__file__).with_name("two-chambers.svg").write_text(style.svg(figure))


if __name__ == "__main__":
    draw()
