"""One mistake as a device programmer prints it: signal, markers, calls, label and intervals."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from types import SimpleNamespace
from typing import Any

import numpy as np
from markupsafe import Markup

from egmbench.arrays import true_runs
from egmbench.evaluation.episodes.strips import STRIP_S
from egmbench.evaluation.results import DeviceLog
from egmbench.recordings.recording import SENSE, SHAPE
from egmbench.reports.kit.sketch import Sketch, scaled
from egmbench.reports.kit.style import GREY, INK, MUTED, PALETTE, RULE
from egmbench.therapy.defibrillator import Step
from egmbench.therapy.settings import Therapy

_STRIP, _INTERVALS = (62.0, 880.0), (56.0, 308.0)  # left and right, in pixels
_TOP, _LEAD_HEIGHT = 24.0, 96.0
_CONTEXT_S = (-40.0, 20.0)  # around the decision
_LONGEST_MS = 1200
_NORMAL, _ABNORMAL = PALETTE[0], PALETTE[5]
_ZONES = {"VT": "#fdf0d5", "VF": "#f6d5d0"}


@dataclass(frozen=True)
class Printout:
    """Two drawings, so that a narrow screen can set one under the other at their full size."""

    strip: Markup
    intervals: Markup


def printout(stored: Mapping[str, Any], replay: DeviceLog, therapy: Therapy) -> Printout:
    """`stored` is one of the log's `strips`."""
    strip = SimpleNamespace(**stored)
    bottom = _TOP + _LEAD_HEIGHT * len(strip.signals_mv)
    sketch = Sketch(_STRIP[1] + 16, bottom + 58)
    seen_s = (strip.start_s, strip.start_s + STRIP_S)
    for second in range(int(np.ceil(seen_s[0])), int(seen_s[1]) + 1):
        x = float(scaled(second, seen_s, _STRIP))
        sketch.line([x, x], [_TOP, bottom], RULE)
        sketch.text(x, bottom + 54, f"{second} s", "middle")
    for (from_s, label), (to_s, _) in pairwise([*strip.labels, (seen_s[1], "")]):
        left, right = scaled([from_s, to_s], seen_s, _STRIP).tolist()
        sketch.box(left, 2.0, right - left - 1, 16.0, RULE)
        if right - left > 7 * len(label or "unlabelled"):
            sketch.text(left + 4, 14.0, label or "unlabelled", fill=INK)
    roles = stored.get("roles", (SHAPE, SENSE))
    for at, (role, signal_mv) in enumerate(zip(roles, strip.signals_mv, strict=False)):
        name = "signal" if role == SHAPE else role
        _signal(sketch, signal_mv, strip.rate_hz, _TOP + at * _LEAD_HEIGHT, name)
    sketch.text(0.0, 14.0, "label")
    _decision(sketch, replay, strip.time_s, seen_s, bottom)
    _markers(sketch, replay, therapy, seen_s, bottom)
    minute = Sketch(_INTERVALS[1] + 6, sketch.height)
    _intervals(minute, replay, therapy, strip.time_s, bottom + 38)
    look = {"font_size": 11, "fill": MUTED, "height": sketch.height}
    return Printout(
        sketch.svg("The signal and the sensed beats", width=sketch.width, **look),
        minute.svg("The intervals between the beats", width=minute.width, **look),
    )


def _signal(sketch: Sketch, signal_mv: Any, rate_hz: float, top: float, name: str) -> None:
    present = np.isfinite(signal_mv)
    if not present.any():
        return
    low, high = float(signal_mv[present].min()), float(signal_mv[present].max())
    xs = scaled(np.arange(len(signal_mv)) / rate_hz, (0, STRIP_S), _STRIP)
    ys = scaled(signal_mv, (low, high + 1e-9), (top + _LEAD_HEIGHT - 4, top + 4))
    pieces = (np.column_stack([xs[a:b], ys[a:b]]).round(1).ravel() for a, b in true_runs(present))
    path = "".join("M" + " ".join(map("{:g}".format, each.tolist())) for each in pieces)
    sketch.add("path", d=path, fill="none", stroke=INK, stroke_width=0.8, stroke_linejoin="round")
    sketch.text(0.0, top + _LEAD_HEIGHT / 2 - 4, name)
    sketch.text(0.0, top + _LEAD_HEIGHT / 2 + 10, f"{high - low:.3g} mV")


def _decision(
    sketch: Sketch, replay: DeviceLog, time_s: float, seen_s: tuple[float, float], top: float
) -> None:
    """The moment that the sentence is about, and each detection that is running."""
    for row in replay.therapies:
        left, right = scaled([row["time_s"], row["end_s"]], seen_s, _STRIP).tolist()
        if left < right:
            sketch.box(left, top + 30, right - left, 13.0, _ZONES["VF"])
        if row["time_s"] < seen_s[0] and right - left > 260:
            sketch.text(right - 4, top + 40, f"a detection runs since {row['time_s']:.0f} s", "end")
    x = float(scaled(time_s, seen_s, _STRIP))
    sketch.line([x, x], [_TOP, top], GREY, stroke_dasharray="3 2")


def _markers(
    sketch: Sketch, replay: DeviceLog, therapy: Therapy, seen_s: tuple[float, float], top: float
) -> None:
    sketch.text(0.0, top + 13, "zone")
    sketch.text(0.0, top + 26, "call")
    sketch.text(0.0, top + 40, "device")
    for at in range(*np.searchsorted(replay.times_s, seen_s)):
        x = float(scaled(replay.times_s[at], seen_s, _STRIP))
        interval_us = 1000 * int(replay.intervals_ms[at]) or np.inf
        edges_us = (therapy.vf_interval_us, therapy.vt_interval_us)
        sketch.line([x, x], [top - 4, top + 2], MUTED)
        sketch.text(x, top + 13, "FTS"[np.searchsorted(edges_us, interval_us, "right")], "middle")
        if np.isfinite(replay.scores[at]):
            symbol, colour = ("●", _NORMAL) if replay.called_normal[at] else ("✕", _ABNORMAL)
            sketch.text(x, top + 26, symbol, "middle", fill=colour)
        if replay.steps[at] == Step.WITHHOLD:
            sketch.text(x, top + 40, "w", "middle", fill=INK)
        elif replay.steps[at] in (Step.TREAT_VT, Step.TREAT_VF):
            sketch.line([x, x], [_TOP, top - 4], _ABNORMAL, stroke_width=1.5)
            zone = Step(replay.steps[at]).name[-2:]
            sketch.text(x - 3, top + 40, f"▲ treats, in the {zone} zone", fill=_ABNORMAL)


def _intervals(
    sketch: Sketch, replay: DeviceLog, therapy: Therapy, time_s: float, bottom: float
) -> None:
    left, right = _INTERVALS

    def y(interval_ms: Any) -> Any:
        return scaled(interval_ms, (0, _LONGEST_MS), (bottom, _TOP))

    edges_ms = {"VT": therapy.vt_interval_us / 1000, "VF": therapy.vf_interval_us / 1000}
    for zone, edge_ms in edges_ms.items():
        sketch.box(left, float(y(edge_ms)), right - left, float(bottom - y(edge_ms)), _ZONES[zone])
        sketch.text(left - 4, float(y(edge_ms)) + 4, f"{zone} {edge_ms:.0f}", "end")
    sketch.text(left - 4, float(y(1000)) + 4, "1000", "end")
    sketch.text(left, 14.0, "Interval between beats (ms)")
    sketch.add("path", d=f"M{left} {_TOP}V{bottom}H{right}", fill="none", stroke=GREY)
    for offset_s, anchor in zip((*_CONTEXT_S, 0), ("start", "end", "middle"), strict=True):
        x = float(scaled(offset_s, _CONTEXT_S, _INTERVALS))
        sketch.text(x, bottom + 16, f"{time_s + offset_s:.0f} s", anchor)
    sketch.line([x, x], [_TOP, bottom], GREY, stroke_dasharray="3 2")
    rows = np.arange(*np.searchsorted(replay.times_s - time_s, _CONTEXT_S))
    for at in rows[replay.intervals_ms[rows] > 0]:
        called = _NORMAL if replay.called_normal[at] else _ABNORMAL
        sketch.add(
            "circle",
            cx=float(scaled(replay.times_s[at] - time_s, _CONTEXT_S, _INTERVALS)),
            cy=float(y(replay.intervals_ms[at])),
            r=1.6,
            fill=called if np.isfinite(replay.scores[at]) else MUTED,
        )
