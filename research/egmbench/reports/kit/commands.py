"""Commands that a page offers its reader."""

import re
import shlex
from collections.abc import Sequence

from egmbench.analysis.grouping import Group
from egmbench.reports.kit import captions


def show_command(
    group: Group, record: str, location: Sequence[str], at_s: float | None = None
) -> str:
    """The command that opens a record, under this comparison's conditions."""
    # Hydra would read some names as something else, such as 1e3 or a,b.
    plain = re.fullmatch(r"[A-Za-z][\w/-]*|[1-9]\d*", record, re.ASCII)
    name = record if plain else "'" + record.replace("'", r"\'") + "'"
    chosen = [f"{key}={group.context[key]}" for key in ("dataset", "protocol")]
    chosen += [each for each in captions.settings_in(group.conditions) if each[:5] != "data="]
    at = [] if at_s is None else [f"at_s={at_s:.0f}"]
    return shlex.join(["egmbench", "show", f"record={name}", *at, *chosen, *location])
