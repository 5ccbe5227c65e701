"""What a recording's labels mean, as plain data. After loading, nothing asks the data set."""

from dataclasses import dataclass

import numpy as np

from egmbench.arrays import Bools, Texts


@dataclass(frozen=True, kw_only=True)
class Labelling:
    """Each tuple has those of one recording's labels that play that part.

    Attributes
    ----------
    normal, abnormal
        The two classes of beats.
    other
        Beats that are scored, but are in neither class.
    treated
        What a defibrillator should treat.
    retrograde
        Beats and rhythms in which the atria are activated from below.
    not_beats
        Labelled deflections that a beat detector should not find.
    can_be_sustained
        Whether a treated span may count as a sustained episode. It may not where the label says
        only that the arrhythmia occurred somewhere in the span.
    spans_are_labels, only_episodes_labelled, deflection_ms
        As the data set has them.
    """

    normal: tuple[str, ...] = ()
    abnormal: tuple[str, ...] = ()
    other: tuple[str, ...] = ()
    treated: tuple[str, ...] = ()
    retrograde: tuple[str, ...] = ()
    not_beats: tuple[str, ...] = ()
    can_be_sustained: bool = True
    spans_are_labels: bool = False
    only_episodes_labelled: bool = False
    deflection_ms: tuple[float, float] | None = None

    def classes(self, labels: Texts) -> tuple[Bools, Bools]:
        """Which labels are normal, and which abnormal."""
        return np.isin(labels, self.normal), np.isin(labels, self.abnormal)

    def standing_by(self, labels: Texts) -> Bools:
        return np.isin(labels, self.other)

    def takes_part(self, labels: Texts) -> Bools:
        """Which labels are scored at all."""
        return np.isin(labels, (*self.normal, *self.abnormal, *self.other))

    def treats(self, labels: Texts) -> Bools:
        return np.isin(labels, self.treated)
