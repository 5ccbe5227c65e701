"""A tuned configuration as a method's YAML file."""

import textwrap
from collections.abc import Sequence
from typing import Any

import yaml

from egmbench.experiment.config.search_space import METHOD_GROUPS, Point, SearchSpace


def method_yaml(space: SearchSpace, point: Point, comments: Sequence[str]) -> str:
    """It builds on the method that was tuned, and names the data as having shaped it."""
    composer, searched = space.composer, space.overrides(point)
    chosen = space.configuration(point)
    given = [*space.fixed, *searched]
    presets_groups = composer.compose([o for o in given if o.key_or_group == "method"]).choices
    defaults: list[Any] = [chosen.choices["method"], "_self_"]
    for part in METHOD_GROUPS[1:]:
        if any(each.key_or_group == part for each in given) and part in chosen.choices:
            new = part not in presets_groups
            entry = {f"{'' if new else 'override '}/{part}": chosen.choices[part]}
            defaults.insert(1 if new else len(defaults), entry)

    content: dict[str, Any] = {"defaults": defaults}
    for each in given:
        *groups, name = (key := each.key_or_group).split(".")
        own = each in searched or key.partition(".")[0] in METHOD_GROUPS
        if own and not composer.is_group(each) and key not in chosen.unused:
            node, resolved = content, chosen.settings
            for group in groups:
                node, resolved = node.setdefault(group, {}), resolved.get(group, {})
            node[name] = resolved.get(name, each.value())
    shaped_by = [
        *chosen.settings.get("developed_on", ()),
        chosen.choices["dataset"],
        *chosen.settings["dataset"].get("members", ()),
    ]
    content["developed_on"] = list(dict.fromkeys(shaped_by))

    lines = (line for text in comments for line in textwrap.wrap(text, 98, break_long_words=False))
    heading = "".join(f"# {line}\n" for line in ["@package _global_", *lines])
    return heading + yaml.safe_dump(content, sort_keys=False)
