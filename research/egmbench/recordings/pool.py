"""Several data sets as one. Each member keeps its own labels, leads and credit."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from egmbench.errors import ConfigError, DataError
from egmbench.recordings.dataset import Dataset, check_known
from egmbench.recordings.recording import Recording
from egmbench.settings import Names, as_text, suggestion


def member_of(name: str) -> str:
    """Records and patients are named as in `mitdb/100`, since members may share a name."""
    return name.partition("/")[0]


@dataclass(frozen=True, kw_only=True)
class Pool(Dataset):
    """`each` has the data set of every one of the `members`, with its folder under `root`.

    With `fit_only`, those members are fitted on and not scored, and the others are scored and not
    fitted on.
    """

    members: Names
    each: Mapping[str, Any] = field(default_factory=dict)
    fit_only: Names = ()
    root: str | None = None
    normal: Names = ()
    abnormal: Names = ()

    def __post_init__(self) -> None:
        if not self.members or len(set(self.members)) < len(self.members):
            raise ConfigError("dataset.members must name each data set once, as in [vfdb,mitdb].")
        if self.normal or self.abnormal or self.treat or self.bystanders or self.sense_lead:
            raise ConfigError(
                "Each member of a pool keeps its own labels and leads. To change one, write such "
                f"as +dataset.each.{self.members[0]}.abnormal=[V]."
            )
        for name in self.fit_only:
            if name not in self.members:
                raise ConfigError(
                    f"dataset.fit_only names {name}, which is not in dataset.members. "
                    f"{suggestion(name, self.members)}"
                )
            if not self.each[name].has_training_beats:
                raise ConfigError(
                    f"{name} has no beats to fit on. Take it out of dataset.fit_only."
                )
        if set(self.fit_only) == set(self.members):
            raise ConfigError("dataset.fit_only leaves no member to score. Take one out of it.")
        kinds = {self.each[name].signal_kind: name for name in self.members}
        if len(kinds) > 1:
            (one, first), (other, second), *_ = kinds.items()
            raise ConfigError(
                f"A pool holds one kind of signal, but {first} is {one} and {second} is {other}. "
                "Pool each kind by itself."
            )
        if (own := self.each[self.members[0]].modality) != self.modality:
            raise ConfigError(f"The pool's members are {own}. Leave out dataset.modality.")

    @property
    def signal_kind(self) -> str:
        return str(self.each[self.members[0]].signal_kind)

    @property
    def caveats(self) -> tuple[str, ...]:
        """Each names its member."""
        scored = {name: each for name, each in self._asked.items() if name not in self.fit_only}
        return tuple(
            text if name in text else f"In {name}: {text}"
            for name, member in scored.items()
            for text in member.caveats
        )

    def for_replay(self) -> Self:
        each = {name: member.for_replay() for name, member in self.each.items()}
        return replace(self, needs_labels=False, each=each)

    def without_second_lead(self) -> Self:
        return replace(self, each={name: e.without_second_lead() for name, e in self.each.items()})

    def is_fitted_on(self, record: str) -> bool:
        has_beats = self.each[member_of(record)].has_training_beats
        return has_beats and (member_of(record) in self.fit_only or not self.fit_only)

    def may_share_a_patient(self, first: str, second: str) -> bool:
        (name, _, one), (other_name, _, other) = first.partition("/"), second.partition("/")
        return name == other_name and bool(self.each[name].may_share_a_patient(one, other))

    def is_scored(self, record: str) -> bool:
        return member_of(record) not in self.fit_only

    def prepare(self) -> None:
        """Every folder is looked for before anything is downloaded."""
        for name, member in self._asked.items():
            if getattr(member, "root", None) is not None:
                self._check_present(name, member)
        for name in self.members:
            if self.needs_labels and not self.each[name].has_training_beats:
                logging.getLogger("egmbench").warning(
                    f"Warning: {name} has no labelled beats, so only a replay can use it."
                )
        for member in self._asked.values():
            member.prepare()

    def available(self) -> list[str]:
        return [
            f"{name}/{own}" for name, each in self._asked.items() for own in each.record_names()
        ]

    def record_names(self) -> list[str]:
        if strays := [name for name in self.records or () if member_of(name) not in self._asked]:
            check_known(strays, [f"{name}/NAME" for name in self.members])
        return self.available()

    def load(self, record: str) -> Recording:
        name, _, own = record.partition("/")
        recording = self._asked[name].load(own)
        return replace(recording, name=record, patient=f"{name}/{recording.patient}")

    def resolved(self, recording: Recording) -> Recording:
        return self._asked[member_of(recording.name)].resolved(recording)

    def patient_of(self, record: str) -> str:
        name, _, own = record.partition("/")
        return f"{name}/{getattr(self.each[name], 'patient_of', str)(own)}"

    @cached_property
    def _asked(self) -> dict[str, Dataset]:
        """The members that take part, each with only those of `records` that are its own."""
        asked = {}
        for name in self.members:
            member = self.each[name]
            own = [each.partition("/")[2] for each in self.records or () if member_of(each) == name]
            if (own or self.records is None) and (
                member.has_training_beats or not self.needs_labels
            ):
                asked[name] = replace(member, records=tuple(own)) if own else member
        return asked

    def _check_present(self, name: str, member: Dataset) -> None:
        try:
            member.available()
        except DataError as error:
            rest = as_text([each for each in self.members if each != name])
            raise DataError(
                f"The pool's member {name} is missing. {str(error).partition('. ')[0]}. Put its "
                f"records there, or leave it out with 'dataset.members={rest}'."
            ) from error
