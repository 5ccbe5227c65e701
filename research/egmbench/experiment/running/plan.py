"""Everything that can be checked before any work: settings, parts, folders and record names."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from egmbench.errors import EgmbenchError, noted_warnings, one_line
from egmbench.evaluation.beats.setup import BeatsSetup
from egmbench.evaluation.cohort import FITTED_ON_ONLY, Evaluation
from egmbench.evaluation.episodes.setup import EpisodesSetup
from egmbench.evaluation.results import DEVICE, SENSING, RecordResult, Run
from egmbench.evaluation.tasks import EPISODES
from egmbench.experiment.config.build import build, build_evaluation
from egmbench.experiment.config.configuration import Configuration
from egmbench.experiment.config.sources import code_digest, names_other_code, versions
from egmbench.experiment.running.cache import Cache
from egmbench.experiment.running.dry_run import fatal_to_build
from egmbench.hashing import digest
from egmbench.therapy.track import SECOND

_built_once = lru_cache(maxsize=1024)(build_evaluation)
_Listed = tuple[tuple[str, ...], tuple[str, ...]]  # a data set's records, and its warnings


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """A configuration with the records to run it on, or with the `error` that rules it out.

    `calls_key` covers the settings that the step `classify` depends on, and `fit_key` those that a
    fit does. `cache_key` covers all that this step depends on but the record; None forbids caching.
    """

    configuration: Configuration
    provenance: dict[str, str]
    signal_kind: str = ""
    records: tuple[str, ...] = ()
    fit_key: str = ""
    calls_key: str = ""
    cache_key: str | None = None
    warnings: tuple[str, ...] = ()
    error: str = ""
    across_patients: bool = False
    reads_second_lead: bool = False
    spans: list[tuple[float, float]] = field(default_factory=list)  # of the work so far

    def setup(self) -> Evaluation:
        """A user's parts are built anew each time, since they might remember a record."""
        return (build_evaluation if self._has_users_parts else _built_once)(self.configuration)

    @cached_property
    def _has_users_parts(self) -> bool:
        """A rule is copied for each record anyway."""
        return names_other_code(_without(self.configuration.settings, DEVICE))

    @cached_property
    def sensing_key(self) -> str:
        return digest(*map(self.configuration.settings.get, SENSING))

    @property
    def reading(self) -> object:
        """What else a loaded recording depends on: a replay's disturbance, and its second lead."""
        settings = self.configuration.settings
        if self.configuration.task is not EPISODES or self.error:
            return None
        is_disturbed = build(settings["robustness"]).active
        return self.reads_second_lead, is_disturbed and (settings["robustness"], settings["seed"])

    @property
    def cache(self) -> Cache:
        execution = self.configuration.execution
        return Cache(execution.cache, execution.force)

    @property
    def saves_models(self) -> bool:
        configuration = self.configuration
        return configuration.execution.save_models and "control" not in configuration.choices

    def as_run(self, results: Sequence[RecordResult] = (), error: str = "") -> Run:
        configuration = self.configuration
        return Run(
            method=configuration.method,
            changes=configuration.changes,
            choices=configuration.choices,
            settings=configuration.settings,
            signal_kind=self.signal_kind,
            results=tuple(results),
            provenance=self.provenance,
            warnings=self.warnings,
            error=error or self.error or _why_empty(results),
        )


def seconds_of(plans: Sequence[Plan]) -> float:
    """For how long at least one worker has been on one of them."""
    total, covered_to = 0.0, -math.inf
    for began, ended in sorted(span for plan in plans for span in plan.spans):
        total += max(0, ended - max(began, covered_to))
        covered_to = max(covered_to, ended)
    return total


def plan_all(configurations: Sequence[Configuration], command: str, sweeping: bool) -> list[Plan]:
    """In a sweep, an impossible configuration is marked and the rest go on. Else it raises."""
    if not configurations:
        return []
    provenance = {"command": command, **versions()}
    records: dict[str, _Listed] = {}
    plans, errors, fatal = [], [], fatal_to_build(configurations)
    for configuration in configurations:
        if reason := fatal.get(configuration):
            plans.append(Plan(configuration=configuration, provenance=provenance, error=reason))
            continue
        try:
            plans.append(_plan(configuration, provenance, records))
        except EgmbenchError as error:
            errors.append(error)
            if not sweeping or len(errors) == len(configurations):
                raise errors[0] from errors[0].__cause__
            plans.append(
                Plan(configuration=configuration, provenance=provenance, error=one_line(error))
            )
    return plans


def by_cohort(plans: Sequence[Plan]) -> list[list[Plan]]:
    """The plans of each data set. Those that can share a front end's work lie side by side."""

    def frontend_of(plan: Plan) -> tuple[str, ...]:
        frontend = plan.configuration.settings.get("frontend", {})
        band = [frontend.get(key) for key in ("rate_hz", "low_hz", "high_hz")]
        return digest(band), digest(frontend), plan.fit_key

    cohorts = defaultdict(list)
    for plan in sorted(plans, key=frontend_of):
        cohorts[digest(plan.configuration.settings["dataset"], plan.reading)].append(plan)
    return list(cohorts.values())


def _plan(
    configuration: Configuration, provenance: dict[str, str], listed: dict[str, _Listed]
) -> Plan:
    setup, settings = build_evaluation(configuration), configuration.settings
    if (cohort := digest(settings["dataset"])) not in listed:
        with noted_warnings() as warnings:
            setup.dataset.prepare()
        caveats = setup.dataset.caveats if configuration.task is EPISODES else ()
        listed[cohort] = tuple(setup.dataset.record_names()), (*warnings, *caveats)
    code = code_digest(settings, configuration.config_dir)
    # Only the emulation of the whole device makes that step depend on `therapy` and `rule`.
    emulated = isinstance(setup, EpisodesSetup) and setup.core is not None
    classifying = settings if emulated else _without(settings, DEVICE)
    own_code = (
        code if classifying == settings else code_digest(classifying, configuration.config_dir)
    )
    file = setup.method.scores_file if isinstance(setup, BeatsSetup) else None
    # Which rows of a file serve a record depends on the names of the other records.
    scores = file and [file.fingerprint(), setup.dataset.available()]
    noise = build(settings["robustness"]).noise_fingerprint()
    # The data enters a result's key by its content, so the data set's own settings are left out.
    rest = _without(classifying, ["dataset"])
    # The device does decide which channels are read, and how slow a template beat must be.
    readers = setup.readers if isinstance(setup, EpisodesSetup) else {}
    reading = {name: each.slower_than_us for name, each in readers.items()}
    reads_second_lead = isinstance(setup, EpisodesSetup) and SECOND in setup.channels
    return Plan(
        configuration=configuration,
        provenance={**provenance, "code_digest": code or "unknown"},
        signal_kind=setup.dataset.signal_kind,
        records=listed[cohort][0],
        warnings=(*_misuse(setup), *listed[cohort][1]),
        fit_key=digest(_without(settings, DEVICE), reads_second_lead),
        calls_key=digest(classifying, reading),
        cache_key=own_code and digest(own_code, rest, noise, scores, reading),
        across_patients=setup.across_patients,
        reads_second_lead=reads_second_lead,
    )


def _misuse(setup: Evaluation) -> tuple[str, ...]:
    return setup.misuse if isinstance(setup, EpisodesSetup) else ()


def _without(settings: Mapping[str, Any], groups: Sequence[str]) -> dict[str, Any]:
    return {group: values for group, values in settings.items() if group not in groups}


def _why_empty(results: Sequence[RecordResult]) -> str:
    if any(result.status == "ok" for result in results):
        return ""
    if not results:
        return "There is no record to run on. Check dataset.records."
    if failed := [result for result in results if result.status == "failed"]:
        return f"No record gave a result. Record {failed[0].record}: {failed[0].reason}"
    reasons = Counter(result.reason for result in results)
    reason = max(reasons, key=lambda each: (each != FITTED_ON_ONLY, reasons[each]))
    example = next(result.record for result in results if result.reason == reason)
    # Not where the protocol has its own advice, or where the beats were lost before the split.
    if re.fullmatch(r"Too few [^.]*\.( The record has [^.]*\.)?( In neither class.*)?", reason):
        reason += " Try protocol=few_shot, other records, or other labels in dataset.abnormal."
    return f"No record is eligible. Record {example}: {reason}"
