"""Names are taken as typed. To Hydra and to YAML, `1_1` is eleven and `007` is seven."""

import re
from collections.abc import Iterator
from typing import Any

import yaml
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import OmegaConf

from egmbench.settings import as_text

# Each holds one name or path, whose spaces, brackets and accents Hydra's grammar would refuse.
FREE_TEXT = frozenset(
    {"cache_dir", "experiment_name", "labels", "lead", "noise_record", "output_dir", "record"}
    | {"root", "tracking_uri", "user"}
)
NAMING = FREE_TEXT | {"abnormal", "bystanders", "exclude", "normal", "records", "same_patient"}
NAMING |= {"fit_only", "members"}
# What stands between an override's commas and brackets. Quotes and interpolations stay whole.
_ELEMENT = re.compile(r"""(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\$\{[^}]*\}|\\.|[^,\[\]()])+""")


def last_part(key: str) -> str:
    return key.lstrip("+~").rpartition(".")[2]


def override_with_names_quoted(text: str, parser: OverridesParser) -> str:
    """An override that Hydra can read, with quotes around each name that it would misread."""

    def protected(element: re.Match[str]) -> str:
        typed = element[0].strip()
        if not re.fullmatch(r"[-+.\w]+", typed, re.ASCII):
            return element[0]
        value = parser.parse_overrides([f"name={typed}"])[0].value()
        return f"'{typed}'" if _is_misread(value, typed) else element[0]

    key, equals, value = text.partition("=")
    return key + equals + _ELEMENT.sub(protected, value)


def with_names_quoted(text: str) -> str:
    """The YAML document, with quotes around each name that would be misread."""
    ends = {node.end_mark.index: node.value for node in _names_in(yaml.compose(text), False)}
    for end, typed in sorted(ends.items(), reverse=True):
        if _is_misread(OmegaConf.from_dotlist([f"name={typed}"]).name, typed):
            text = f"{text[: end - len(typed)]}'{typed}'{text[end:]}"
    return text


def _names_in(node: Any, named: bool) -> Iterator[Any]:
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            yield from _names_in(value, str(key.value) in NAMING)
    elif isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _names_in(item, named)
    elif node and named and not node.style and re.fullmatch(r"[-+.]?\w[-+.:\w]*", node.value):
        yield node


def _is_misread(value: object, typed: str) -> bool:
    return isinstance(value, int | float) and as_text(value) != typed
