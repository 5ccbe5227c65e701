"""One offline page for a record.

The signal is packed in pieces, and the browser unpacks only those in view. So a day's recording
opens as quickly as it can be read.
"""

import base64
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from egmbench.arrays import Floats
from egmbench.hashing import digest
from egmbench.recordings.recording import SHAPE
from egmbench.reports.kit import style
from egmbench.reports.kit.pages import render
from egmbench.reports.kit.phrases import shortened
from egmbench.reports.viewer.lanes import Lane, further_beats, lane_of
from egmbench.reports.viewer.parts import Part, heading, notes

PIECE_S = 60
_MOST_SAMPLES = 45_000_000  # on one page; beyond that, only each run's extremes are kept
_LEVELS = 2000  # between a piece's extremes
_GAP = -30_000


def viewer_page(parts: Sequence[Part], at_s: float | None) -> str:
    """The first part's labels and beats are drawn. Without `at_s`, it opens at a mistake."""
    from plotly.offline import get_plotlyjs

    recording, lanes = parts[0].recording, _lanes(parts)
    signals = _signals(parts[0])
    marked = further_beats([lane.replay for lane in lanes if lane.replay], recording)
    thinning = int(np.ceil(len(signals) * len(recording.signal_mv) / _MOST_SAMPLES))
    piece = round(PIECE_S * recording.rate_hz / (2 * thinning)) * 2 * thinning
    names, codes = np.unique(parts[0].labels, return_inverse=True)
    spans = [*(recording.rhythms or recording.spans), *recording.unreadable]
    headings = [heading(part.choice) for part in parts]
    data = {
        "page": digest(headings, at_s, [lane.name for lane in lanes])[:6],
        "atS": at_s,
        "durationS": recording.duration_s,
        "rateHz": recording.rate_hz / thinning,
        "pieceS": piece / recording.rate_hz,
        "gap": _GAP,
        "leads": [
            {"name": name, "role": role, "ms": _milliseconds(marked.get(role, np.empty(0)))}
            for role, (name, _) in signals.items()
        ],
        "spans": [[float(each.start_s), float(each.end_s), each.label] for each in spans],
        "sensedMs": _milliseconds(parts[0].sensed_s),
        "labelNames": names.tolist(),
        "labelCodes": _packed(codes, "<u2"),
        "lanes": list(map(_lane, lanes)),
    }
    pieces = [
        [_piece(each[first : first + piece], thinning) for first in range(0, len(each), piece)]
        for _, each in signals.values()
    ]
    return render(
        "viewer.html",
        record=style.printable(recording.name),
        headings=headings,
        cautions=list(dict.fromkeys(text for part in parts for text in part.cautions)),
        notes=[text for part in parts for text in notes(part)],
        beat_lanes=[lane for lane in lanes if not lane.replay],
        replay_lanes=[lane for lane in lanes if lane.replay],
        has_marked_leads=bool(marked),
        data=data,
        pieces=pieces,
        plotly=Markup(get_plotlyjs()),
    )


def _lanes(parts: Sequence[Part]) -> list[Lane]:
    lanes = []
    for part in parts:
        rows = part.choice.rows
        for name, row in zip(shortened([row.name for row in rows]), rows, strict=True):
            suffix = " in the replay" if row.result.replay and parts[1:] else ""
            lanes.append(lane_of(name + suffix, row.run, row.result))
    return list(filter(None, lanes))


def _signals(part: Part) -> dict[str, tuple[str, Floats]]:
    """Each lead's name and samples, by its role."""
    signals = {}
    for role, lead in part.recording.leads.items():
        name = f"lead {lead.name}".strip() if lead.name or role != SHAPE else "signal"
        if role == SHAPE and part.disturbed_mv is not None:
            signals["disturbed"] = f"{name}, disturbed", part.disturbed_mv
            name += ", as recorded"
        signals[role] = name if role == SHAPE else f"{role} {name}", lead.signal_mv
    return signals


def _lane(lane: Lane) -> dict[str, Any]:
    replay = lane.replay
    return {
        "name": lane.name,
        "ms": _milliseconds(lane.times_s),
        "scores": _packed(lane.scores, "<f4"),
        "flags": _packed(lane.called_abnormal + 2 * lane.wrong, "u1"),
        "mistakes": lane.mistakes,
        "template": lane.template and [each.round(4).tolist() for each in lane.template],
        "steps": replay and _packed(replay.steps, "u1"),
        "therapies": replay and replay.therapies,
    }


def _piece(signal_mv: Floats, thinning: int) -> tuple[float, float, Markup]:
    """Its lowest value, its step, and its packed differences."""
    if thinning > 1:  # a plain decimation would lose the beats' peaks
        runs = np.pad(signal_mv, (0, -len(signal_mv) % (2 * thinning)), "edge")
        runs = runs.reshape(-1, 2 * thinning)
        signal_mv = np.take_along_axis(
            runs, np.sort(np.column_stack([runs.argmin(axis=1), runs.argmax(axis=1)])), axis=1
        ).ravel()
    present = np.isfinite(signal_mv)
    lowest = float(signal_mv[present].min()) if present.any() else 0.0
    step = (float(signal_mv[present].max(initial=lowest)) - lowest) / _LEVELS or 1.0
    levels = np.where(present, np.rint((signal_mv - lowest) / step), _GAP)
    return lowest, step, Markup(_packed(np.diff(levels, prepend=0), "<i2"))


def _milliseconds(times_s: Floats) -> str:
    return _packed(np.rint(1000 * times_s), "<u4")


def _packed(values: ArrayLike, dtype: str) -> str:
    return base64.b64encode(zlib.compress(np.asarray(values).astype(dtype).tobytes(), 1)).decode()
