"""Giving a paper's study a protocol that the user's recordings allow."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from egmbench.errors import EgmbenchError, IneligibleRecord
from egmbench.evaluation.beats.setup import BeatsSetup
from egmbench.evaluation.protocols import ByClass, Protocol
from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.configuration import Configuration
from egmbench.hashing import digest
from egmbench.sensing.events import Events, find_events

_RECORDS_LOOKED_AT = 24


@dataclass
class ProtocolChooser:
    """Looks at labels and times only. It keeps the events, which the papers' tasks share."""

    _seen: dict[str, list[tuple[Events, float]]] = field(default_factory=dict)

    def needs_by_class(self, tasks: Iterable[Configuration]) -> bool:
        """Whether by_class would take in over twice as many records as the paper's protocol."""
        own = by_class = 0
        for configuration in {digest(c.settings["dataset"]): c for c in tasks}.values():
            setup, settings = build_setup(configuration), configuration.settings
            if isinstance(setup.protocol, ByClass):
                return False
            if (key := digest(settings["dataset"], settings.get("detector"))) not in self._seen:
                self._seen[key] = _events(setup)
            own += _eligible(setup.protocol, self._seen[key])
            by_class += _eligible(ByClass(shots=settings["protocol"].get("shots")), self._seen[key])
        return by_class > 2 * own


def _eligible(protocol: Protocol, records: list[tuple[Events, float]]) -> int:
    eligible = 0
    for events, duration_s in records:
        with suppress(IneligibleRecord):
            protocol.split(events, duration_s)
            eligible += 1
    return eligible


def _events(setup: BeatsSetup) -> list[tuple[Events, float]]:
    setup.dataset.prepare()
    names, found = setup.dataset.record_names(), []
    for name in names[:: max(1, len(names) // _RECORDS_LOOKED_AT)]:
        with suppress(EgmbenchError):  # the run itself reports a record that cannot be read
            recording = setup.dataset.labelled(name)
            events = find_events(recording, setup.detector)
            found.append((events, recording.duration_s))
    return found
