"""The names, signatures and config keys that each release offered are still offered."""

import dataclasses
import inspect
import operator
import pkgutil
import re
from pathlib import Path

import pytest
import yaml

import egmbench
from egmbench.experiment.config.build import build, build_setup
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.configuration import compose
from egmbench.experiment.config.overrides import with_keywords
from egmbench.moved import resolve, with_current_paths
from egmbench.settings import flattened
from support import run_cli

RELEASES = {
    file.stem.removeprefix("release_"): yaml.safe_load(file.read_text())
    for file in sorted(Path(__file__).parent.glob("release_*.yaml"))
}


def entries(*sections):
    """The name and the value of each entry in those sections of every release's file."""
    return [
        pytest.param(name, value, id=f"{release}-{name}")
        for release, offered in RELEASES.items()
        for section in sections
        for name, value in offered.get(section, {}).items()
    ]


@pytest.mark.parametrize("release", RELEASES)
def test_every_target_path_resolves(release):
    assert all(inspect.isclass(pkgutil.resolve_name(path)) for path in RELEASES[release]["targets"])


@pytest.mark.parametrize(("choice", "option"), entries("options"))
@pytest.mark.slow
def test_a_stored_config_builds_and_each_of_its_keys_can_be_set(choice, option):
    ((group, stored),) = option.items()
    assert isinstance(build(stored), resolve(stored["_target_"]))
    values = {k: v for k, v in flattened(option).items() if "features.search" not in k}
    primary = "replay" if group == "therapy" else "config"
    # With the method that test_config.py uses, Hydra composes each choice once for both.
    chosen = choice.split() if "method=" in choice else ["method=packets_ffnn", *choice.split()]
    now = flattened(compose(with_keywords(chosen, values), None, primary).settings)
    expected = flattened(with_current_paths(option))
    assert {key: now[key] for key in values} == {key: expected[key] for key in values}


@pytest.mark.parametrize("release", RELEASES)
def test_every_key_method_paper_and_probe_is_there(release):
    offered = RELEASES[release]
    every_key = compose(with_keywords([], offered.get("keys", {})))
    assert every_key.execution.max_configurations == 10_000
    in_a_replay = flattened(compose([], None, "replay").settings)
    assert set(offered.get("replay_keys", "").split()) <= set(in_a_replay)
    assert all(build_setup(compose([f"method={name}"])).method for name in offered["methods"])
    assert set(offered["papers"]) <= set(Composer().options("paper"))
    assert set(offered.get("probes", [])) <= set(Composer().options("probe"))


@pytest.mark.parametrize(("name", "arguments"), entries("signatures", "methods_of"))
def test_a_call_with_the_released_arguments_still_binds(name, arguments):
    words, offered = arguments.split(), operator.attrgetter(name)(egmbench)
    assert name.partition(".")[0] in egmbench.__all__
    if words:
        positional = [word for word in words if word.isidentifier()]
        by_name = {word[1:]: word[1:] for word in words if word.startswith("=")}
        bound = inspect.signature(offered).bind(*positional, **by_name).arguments
        assert all(bound[word] == word for word in [*positional, *by_name])


@pytest.mark.parametrize(("name", "attributes"), entries("attributes"))
def test_a_result_keeps_its_attributes(name, attributes):
    kind = getattr(egmbench, name)
    now = {field.name for field in dataclasses.fields(kind)} | set(dir(kind))
    assert set(attributes.split()) <= now


@pytest.mark.parametrize(("command", "flags"), entries("commands"))
def test_a_command_keeps_its_flags(command, flags):
    assert set(flags.split()) <= set(re.findall(r"--?[\w-]+", run_cli(command, "--help").out))
