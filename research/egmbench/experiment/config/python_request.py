"""A request from Python, whose methods and rule may be objects instead of names."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from hydra.core.override_parser.types import Override

from egmbench.errors import ConfigError
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.configuration import Configuration, configured
from egmbench.experiment.config.held_objects import Held
from egmbench.experiment.config.overrides import read, with_keywords
from egmbench.experiment.config.request import Request, command_line, request
from egmbench.experiment.config.tasks import check_task_keys, primary_config
from egmbench.methods.features.raw import RawSamples
from egmbench.methods.method import Method
from egmbench.therapy.rule import Rule

_BASE = "from_file"  # the preset that has a front end, and no features or classifier to speak of
_IN_A_METHOD = ("features", "search", "classifier")
_CONTROLS = ("rate_only", "amplitude_only", "baseline_only", "onset_stability", "sham")
_EXAMPLE = 'methods={"mine": Method(features, classifier), "cwa": "cwa"}'


@dataclass(frozen=True)
class _Entry:
    """One of `methods`: a preset, with any `parts` in place of its own, and its own overrides."""

    preset: str
    parts: Mapping[str, Held]
    overrides: Sequence[Override] = ()


@contextmanager
def python_request(
    name: str,
    overrides: Sequence[str],
    keywords: Mapping[str, object],
    sweeping: bool,
    config_dir: str | Path | None,
) -> Iterator[Request]:
    """As `request`, for the arguments of a public function."""
    entries, rule = _entries(keywords, config_dir), _rule(keywords.get("rule"), name, overrides)
    typed, recorded = dict(keywords), dict(keywords)
    if entries:
        name = "compare" if name == "run" else name  # which takes the same steps for several
        typed["methods"] = list(entries)
        recorded["methods"] = [key if each.parts else each.preset for key, each in entries.items()]
    if rule:
        del typed["rule"]
        recorded["rule"] = type(rule.part).__name__
    configure = partial(_configured, entries, rule)
    asked = request(name, with_keywords(overrides, typed), sweeping, config_dir, configure)
    if entries or rule:
        line = command_line(name, with_keywords(overrides, recorded), asked.sweeping, config_dir)
        asked = replace(asked, command=line)
    held = (each for configuration in asked.configurations for each in configuration.held.values())
    with _left_unchanged({kind for each in held for kind in each.classes}):
        yield asked


def _entries(keywords: Mapping[str, object], config_dir: str | Path | None) -> dict[str, _Entry]:
    methods = keywords.get("methods")
    for given in (keywords.get("method"), methods):
        listed = given if isinstance(given, list | tuple) else [given]
        if any(hasattr(each, "fit") for each in listed):
            raise ConfigError(f"An estimator needs a name. Give a dict, as in {_EXAMPLE}.")
    if not isinstance(methods, Mapping):
        return {}
    if not methods:
        raise ConfigError(f"The dict of methods is empty. Name some, as in {_EXAMPLE}.")
    taken = (*Composer(config_dir).options("method"), *_CONTROLS)
    for name, value in methods.items():
        if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII)):
            raise ConfigError(
                f"{name!r} cannot name a method. Use a letter, and then letters, digits or _."
            )
        if name in taken and not (isinstance(value, str) and value == name):
            raise ConfigError(
                f"{name} is the name of a preset or a control, so a report would mistake your "
                f"method for it. Choose another, such as my_{name}."
            )
    return {name: _entry(name, value) for name, value in methods.items()}


def _entry(name: str, value: object) -> _Entry:
    if isinstance(value, str):
        return _Entry(value, {})
    method, *own = value if isinstance(value, tuple) and value else (value,)
    if not all(isinstance(each, str) and re.match(r"\+*frontend[.=]", each) for each in own):
        raise ConfigError(
            f"Only settings of its front end can follow the method {name}, as in "
            '(Method(features, classifier), "frontend=cwa", "frontend.bits=8").'
        )
    if isinstance(method, type) or not hasattr(method, "predict"):
        raise ConfigError(
            f"The method {name} is neither a preset's name nor an estimator that predicts. "
            f"Write {_EXAMPLE}, with objects and not classes."
        )
    if not isinstance(method, Method):
        method = Method(RawSamples(), method)
    if type(method) is not Method:
        raise ConfigError(
            f"Only the two parts of the method {name} would be run, and not your subclass of "
            "Method. Put its code in a subclass of Features or Classifier."
        )
    parts = {"features": method.features, "classifier": method.classifier}
    for part in (each for each in parts.values() if isinstance(each, type)):
        raise ConfigError(f"The method {name} holds a class. Write {part.__name__}() instead.")
    held = {group: Held.of(part, f"The method {name}") for group, part in parts.items()}
    return _Entry(_BASE, held, read(own))


def _rule(value: object, command: str, overrides: Sequence[str]) -> Held | None:
    if value is None or isinstance(value, str):
        return None
    check_task_keys(["rule"], primary_config(command, overrides))
    if not isinstance(value, Rule):
        raise ConfigError(
            "rule must be a preset's name, or one object of a subclass of egmbench.Rule, as in "
            "rule=Steady(). Join several with egmbench.CombinedRule."
        )
    return Held.of(value, f"The rule {type(value).__name__}")


def _configured(
    entries: Mapping[str, _Entry],
    rule: Held | None,
    overrides: Sequence[Override],
    composer: Composer,
    sweeping: bool,
) -> Configuration:
    """With `entries`, the first override names one of them."""
    if entries:
        name = str(overrides[0].value())
        found = _of_entry(name, entries[name], overrides[1:], composer, sweeping)
    else:
        found = configured(overrides, composer, sweeping)
    if rule is None:
        return found
    for each in (each for each in overrides if _group(each) == "rule"):
        raise ConfigError(f"{each.input_line} cannot change a rule object. Set it on the object.")
    named = {"rule": type(rule.part).__name__}
    found = replace(found, choices=found.choices | named, changes=named | found.changes)
    return _holding(found, {"rule": rule})


def _of_entry(
    name: str, entry: _Entry, shared: Sequence[Override], composer: Composer, sweeping: bool
) -> Configuration:
    idle = [each for each in shared if entry.parts and _group(each) in _IN_A_METHOD]
    own_keys = {each.key_or_group for each in entry.overrides}
    kept = [each for each in shared if each not in idle and each.key_or_group not in own_keys]
    overrides = [*read([f"method={entry.preset}"]), *kept, *entry.overrides]
    found = configured(overrides, composer, sweeping)
    for key in own_keys & found.unused.keys():
        raise ConfigError(found.unused[key])
    if not entry.parts:
        return found if name == entry.preset else replace(found, method=name)
    unused = {
        each.key_or_group: f"{each.input_line} cannot change an estimator. Set it on the object."
        for each in idle
    }
    choices = found.choices | {"method": name}
    found = replace(found, method=name, choices=choices, unused=found.unused | unused)
    return _holding(found, entry.parts)


def _group(override: Override) -> str:
    return override.key_or_group.partition(".")[0]


def _holding(configuration: Configuration, parts: Mapping[str, Held]) -> Configuration:
    return replace(
        configuration,
        settings=configuration.settings | {group: each.settings for group, each in parts.items()},
        held=configuration.held | {each.fingerprint: each for each in parts.values()},
    )


@contextmanager
def _left_unchanged(classes: Iterable[type]) -> Iterator[None]:
    """Unpickling a fitted method in this process gives its class copies of its functions.

    Those keep the notebook's variables as they were, so a later edit of one would be ignored.
    """
    before = {kind: dict(vars(kind)) for kind in classes}
    try:
        yield
    finally:
        for kind, members in before.items():
            for name, member in members.items():
                if vars(kind).get(name) is not member:
                    setattr(kind, name, member)
