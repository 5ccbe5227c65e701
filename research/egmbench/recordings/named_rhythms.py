"""A WFDB record's rhythms, joined with its annotated beats."""

from dataclasses import replace

import numpy as np

from egmbench.recordings.dataset import Dataset
from egmbench.recordings.formats.wfdb_annotations import FLUTTER_WAVE, standard_symbols
from egmbench.recordings.recording import Recording, Span, overlaid, span_labels

_SLOWEST_INTERVAL_S = 4.0  # a rhythm with fewer annotations is not annotated beat by beat
_SHORTEST_UNANNOTATED_S = 10.0  # for `(N`, which most records have without anyone's naming it


def with_rhythms(
    recording: Recording, flutter: tuple[Span, ...], dataset: Dataset, beats_name_rhythms: bool
) -> Recording:
    """The recording with its `spans`: the rhythms whose beats have to be detected.

    Where `beats_name_rhythms` in notes of their own, a rhythm in neither class relabels none.
    """
    if np.isin(recording.beat_labels, dataset.not_beats).all():
        recording = replace(recording, spans=recording.rhythms)
    else:
        recording = _with_named_rhythms(recording, flutter, dataset, beats_name_rhythms)

    labels = recording.beat_labels
    in_flutter = span_labels(flutter, recording.beat_times_s)
    if (is_not_normal := (in_flutter != "") & dataset.classes(labels)[0]).any():
        labels = np.where(is_not_normal, in_flutter, labels)
    # A flutter wave would take the place of the beat that is detected on it.
    keep = (labels != FLUTTER_WAVE) | dataset.takes_part(labels)
    keep |= ~dataset.takes_part(span_labels(recording.spans, recording.beat_times_s))
    return replace(recording, beat_times_s=recording.beat_times_s[keep], beat_labels=labels[keep])


def _with_named_rhythms(
    recording: Recording, flutter: tuple[Span, ...], dataset: Dataset, beats_name_rhythms: bool
) -> Recording:
    """A rhythm that the user named labels its beats, or becomes a span if few are annotated."""
    own = recording.beat_labels
    # A name such as N or V means a beat. B and T mean bigeminy and trigeminy where no beat does.
    beat_names = ({*standard_symbols().values()} - {"B", "T"}) | {*own.tolist()}
    is_beat = ~np.isin(own, (*dataset.not_beats, ""))
    # An ectopic beat does not become normal by lying in a normal rhythm.
    stands_out = dataset.classes(own)[1] | dataset.standing_by(own)
    labels, unannotated, ectopic = own.astype(object), [], set()
    for rhythm in recording.rhythms:
        if rhythm.label not in (*dataset.normal, *dataset.abnormal, *dataset.bystanders):
            continue
        within = slice(*np.searchsorted(recording.beat_times_s, [rhythm.start_s, rhythm.end_s]))
        length_s, annotated = rhythm.end_s - rhythm.start_s, np.count_nonzero(is_beat[within])
        means_a_beat = rhythm.label in beat_names
        is_sparse = annotated * _SLOWEST_INTERVAL_S < length_s
        if is_sparse and (length_s >= _SHORTEST_UNANNOTATED_S or not means_a_beat):
            unannotated.append(rhythm)
        is_in_a_class = rhythm.label in (*dataset.normal, *dataset.abnormal)
        if not means_a_beat and (is_in_a_class or not beats_name_rhythms):
            kept = stands_out[within] & (rhythm.label in dataset.normal)
            labels[within][is_beat[within] & ~kept] = rhythm.label
            ectopic |= {rhythm.label} if kept.any() else set()

    changed = labels != own
    told = [
        f"the annotated beats inside the rhythm {name} count as {name}, "
        + (
            "but for abnormal and other scored beats."
            if name in ectopic
            else "whatever their symbol."
        )
        for name in sorted({*labels[changed], *ectopic})
    ]
    return replace(
        recording,
        beat_labels=labels.astype(str) if changed.any() else own,
        spans=overlaid(unannotated, flutter),
        warnings=(*recording.warnings, *told),
    )
