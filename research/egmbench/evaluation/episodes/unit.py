"""The whole device as one C unit: sensing, template learning, the method and the therapy logic."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from egmbench.evaluation.episodes.rule_code import RuleCode
from egmbench.methods.c.chain import Chain
from egmbench.methods.c.code import render
from egmbench.methods.c_program import method_files
from egmbench.methods.method import Method
from egmbench.therapy.defibrillator import Defibrillator, Step
from egmbench.therapy.template import SLOWER_THAN_US, STEADY_PERCENT
from egmbench.therapy.zones import SLOW_TO_END, VF_INTERVALS

_DECLARED = re.compile(r"^(?:#define |static [^(\[=;{\n]*?(?=\w+(?:[(\[;]| =)))(\w+)", re.M)
_METHOD_MACROS = re.compile(r"^#define EGM_(?!METHOD_H).*\n", re.M)
_HEAD = """/* Written by egmbench. See egm_device.h. */
#include "egm_device.h"

/* ---- The method ---- */

"""


@dataclass(frozen=True, eq=False, kw_only=True)
class DeviceUnit:
    """With `two_leads`, beats are sensed on one input and their shape is read on another."""

    chain: Chain
    method: Method
    device: Defibrillator
    template_beats: int
    two_leads: bool

    def files(self, notes: Mapping[str, str] | None = None) -> dict[str, str]:
        """The source and the header, by file name. Raises NotExportable for a part without C."""
        own = method_files(self.method)
        macros = "".join(_METHOD_MACROS.findall(own["egm_method.h"]))
        method = own["egm_method.c"].partition('#include "egm_method.h"\n')[2]
        values = self._values() | {"notes": notes or {}, "skips": "EGM_SKIPS" in macros}
        rest = _apart_from(method, render("device/therapy.c", **values))
        return {
            "egm_device.c": f"{_HEAD}{macros}{method}\n{rest}",
            "egm_device.h": render("device/device.h", **values),
        }

    def _values(self) -> dict[str, Any]:
        therapy, per_us = self.device.therapy, self.chain.frontend.rate_hz / 1e6
        rule = RuleCode.of(self.device.rule, therapy, self.chain.frontend.rate_hz)

        def longest_under(time_us: float) -> int:
            return math.ceil(round(time_us * per_us, 6)) - 1

        # A beat's call matters only if the rate criterion can hold within `calls_read` beats, and
        # for that, enough of the `lately` intervals up to it must be fast.
        lately = therapy.of - rule.calls_read + 1 if 0 < rule.calls_read <= therapy.needed else 0
        return self.chain.values(self.two_leads) | {
            "therapy": therapy,
            "rule": rule,
            "timeout": None
            if (most_s := therapy.timeout_s) is None
            else longest_under(1e6 * most_s) + 1,
            "two_leads": self.two_leads,
            "parameters": "int16_t sample" + ", int16_t sense" * self.two_leads,
            "step_codes": Step,
            "longest_fast": longest_under(therapy.vt_interval_us),
            "longest_two_in_vf": longest_under(2 * therapy.vf_interval_us),
            "vf_intervals": VF_INTERVALS,
            "slow_to_end": SLOW_TO_END,
            "lately": lately,
            "template_beats": self.template_beats,
            "shortest_slow": math.floor(round(SLOWER_THAN_US * per_us, 6)) + 1,
            "steady_percent": STEADY_PERCENT,
        }


def _apart_from(method: str, source: str) -> str:
    """The source, with a prefix on each of its names that the method's C has already taken."""
    for name in set(_DECLARED.findall(source)) & set(_DECLARED.findall(method)):
        source = re.sub(rf"\b{name}\b", ("DEVICE_" if name.isupper() else "device_") + name, source)
    return source
