"""The body of the page "Every setting", made from the files in conf/."""

import textwrap
from pathlib import Path

CONF = Path(__file__).parents[1] / "conf"
NO_SETTINGS = ("probe", "published")  # internal parts, and the numbers that the papers print


def settings_text() -> str:
    """In reStructuredText: a section for each group, and in it each file as it is."""
    groups = sorted({file.parent for file in CONF.glob("*/*.yaml")})
    parts = []
    for folder in [CONF, *(group for group in groups if group.name not in NO_SETTINGS)]:
        title = "The top level" if folder == CONF else folder.name
        parts.append(f"{title}\n{'-' * len(title)}\n")
        for file in sorted(folder.glob("*.yaml")):
            parts.append(f".. rubric:: ``{file.relative_to(CONF).as_posix()}``\n")
            content = textwrap.indent(file.read_text(encoding="utf-8"), "   ")
            parts.append(f".. code-block:: yaml\n   :force:\n\n{content}")
    return "\n".join(parts)
