"""A method's calls on one channel, while its template is made and made again."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from egmbench.arrays import Floats, Ints
from egmbench.methods.method import Method
from egmbench.sensing.frontend import Frontend, Windows
from egmbench.sensing.sensed_beats import SensedBeats
from egmbench.therapy.renewal import TemplateKeeper

_FIRST_SCORED = 512  # beats; doubled while the template lasts, so that the work stays linear


@dataclass(frozen=True, eq=False)
class Template:
    """`beats` counts among those with a window. `method` and `frontend` are as it makes them."""

    beats: Ints
    windows: Windows
    frontend: Frontend
    method: Method


@dataclass(eq=False)
class Renewing:
    """`beats` has the `excerpts` of the beats with a window, and `pairs_us` each one's interval
    and the one before."""

    keeper: TemplateKeeper
    frontend: Frontend
    method: Method
    beats: SensedBeats
    pairs_us: Ints
    personalised: Callable[[Any], Method]
    score: Callable[[Method, Any], Floats]
    templates: list[Template] = field(default_factory=list)

    def scores(self) -> Floats:
        """NaN before the first template, and for a beat that is too small. It fills `templates`."""
        scores, scored_to = np.full(len(self.beats), np.nan), 0
        for at, (interval_us, before_us) in enumerate(self.pairs_us.tolist()):
            if self.templates and at >= scored_to:
                # From the template on, since a method may follow the beats.
                first = int(self.templates[-1].beats[-1]) + 1
                scored_to = at + max(_FIRST_SCORED, at - first)
                scores[first:scored_to] = self._scored(slice(first, scored_to))
            if self.keeper.gathers(at, interval_us, before_us, scores[at] <= 0) and self._renewed():
                scored_to = 0
        return scores

    def _scored(self, rows: slice) -> Floats:
        template = self.templates[-1]
        beats = self._cut(template.frontend, rows)
        scores = self.score(template.method, self.method.inputs(beats))
        return np.where(self.keeper.are_too_small(beats.windows), np.nan, scores)

    def _renewed(self) -> bool:
        rows = np.array(self.keeper.gathered)
        frontend = self.frontend.aligned_on(self.beats.windows[rows], self.method.margin)
        beats = self._cut(frontend, rows)
        if not self.keeper.accepts(beats.windows):
            return False
        method = self.personalised(self.method.inputs(beats))
        self.templates.append(Template(rows, beats.windows, frontend, method))
        return True

    def _cut(self, frontend: Frontend, rows: Ints | slice) -> SensedBeats:
        beats = self.beats[rows]
        return replace(beats, windows=frontend.windows_in(beats.windows, self.method.margin))
