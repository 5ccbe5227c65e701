"""The whole device as one C unit: sensing, template learning, the methods and the therapy logic.

Each channel has an ADC of its own. All report a beat equally long after it, so the rule meets the
beats in their true order. Times are compared in ticks, of which every sample takes a whole number.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from egmbench.evaluation.episodes.rule_code import RuleCode, samples_at_least
from egmbench.methods.c.chain import Chain
from egmbench.methods.c.code import render
from egmbench.methods.c.detection import ring_length
from egmbench.methods.c.names import declared, prefixed
from egmbench.methods.c_program import NotExportable, method_files
from egmbench.methods.method import Method
from egmbench.therapy import renewal
from egmbench.therapy.blanking import FLUTTER_US, Blanking
from egmbench.therapy.defibrillator import Defibrillator, Step
from egmbench.therapy.oversensing import FAST_TO_WATCH
from egmbench.therapy.settings import MINUTE_US
from egmbench.therapy.template import (
    SLOWER_THAN_US,
    STEADY_PERCENT,
    FirstTemplate,
    RenewedTemplate,
    TemplatePolicy,
)
from egmbench.therapy.track import VENTRICULAR
from egmbench.therapy.zones import SLOW_TO_END, VF_INTERVALS

_METHOD_MACROS = re.compile(r"^#define EGM_(?!METHOD_H).*\n", re.M)
_HINTS = {"INLINED", "APART"}  # the method's C defines them for the whole file
_MOST_TICKS_HZ = 10**6
_HEAD = """/* Written by egmbench. See egm_device.h. */
#include "egm_device.h"

/* ---- The method ---- */

"""


@dataclass(frozen=True, eq=False, kw_only=True)
class ChannelUnit:
    """Without a `method`, it only finds beats.

    With `two_leads`, beats are sensed on one input and their shape is read on another.
    """

    chain: Chain
    method: Method | None = None
    template_beats: int = 0
    slower_than_us: float = 0
    policy: TemplatePolicy = field(default_factory=FirstTemplate)
    narrow: int | None = None
    two_leads: bool = False
    blanking: Blanking | None = None

    @property
    def rate_hz(self) -> Fraction:
        return Fraction(self.chain.frontend.rate_hz)

    @cached_property
    def method_source(self) -> str:
        if self.method is None:
            return ""
        own = method_files(self.method)
        macros = "".join(_METHOD_MACROS.findall(own["egm_method.h"]))
        return macros + own["egm_method.c"].partition('#include "egm_method.h"\n')[2]

    def values(self, chain: Chain) -> dict[str, Any]:
        slow_us = max(SLOWER_THAN_US, self.slower_than_us)
        return chain.values(self.two_leads, cuts_windows=self.method is not None) | {
            **self._renewal_values(chain.frontend.rate_hz),
            "skips": "#define EGM_SKIPS" in self.method_source,
            "template_beats": self.template_beats,
            "shortest_slow": math.floor(round(slow_us * chain.frontend.rate_hz / 1e6, 6)) + 1,
            "steady_percent": STEADY_PERCENT,
        }

    def _renewal_values(self, rate_hz: float) -> dict[str, Any]:
        if not isinstance(policy := self.policy, RenewedTemplate):
            return {}
        resting, fastest = (
            samples_at_least(2 * MINUTE_US / bpm, rate_hz)
            for bpm in (policy.resting_bpm, policy.fastest_bpm)
        )
        pairs = {"shortest_resting_pair": resting, "shortest_pair": fastest}
        return {"policy": policy, "renewal": renewal, "narrow": self.narrow, **pairs}

    def apart_from_method(self, source: str) -> str:
        """The source, with a prefix on each of its names that the method has already taken."""
        taken = (declared(source) & declared(self.method_source)) - _HINTS
        return prefixed(source, "device_", taken)


@dataclass(frozen=True, eq=False, kw_only=True)
class DeviceUnit:
    channels: Mapping[str, ChannelUnit]
    device: Defibrillator

    @property
    def ventricular(self) -> ChannelUnit:
        return self.channels[VENTRICULAR]

    @property
    def further(self) -> dict[str, ChannelUnit]:
        return {role: each for role, each in self.channels.items() if role != VENTRICULAR}

    @cached_property
    def ticks(self) -> dict[str, int]:
        """Of each channel's sample."""
        if not self.further:
            return {VENTRICULAR: 1}
        rates_hz = [each.rate_hz for each in self.channels.values()]
        ticks_hz = math.lcm(*(each.numerator for each in rates_hz))
        if ticks_hz > _MOST_TICKS_HZ:
            raise NotExportable(
                "The channels' sampling rates share no clock of 1 MHz or less. Give each front "
                "end a round rate_hz."
            )
        return {role: int(ticks_hz / each.rate_hz) for role, each in self.channels.items()}

    @cached_property
    def chains(self) -> dict[str, Chain]:
        """Each with the latency of the slowest, and long enough to know what is blanked."""
        chains, ticks = {role: each.chain for role, each in self.channels.items()}, self.ticks
        latencies = [each.latency * ticks[role] for role, each in chains.items()]
        detected = (chains[VENTRICULAR].detection.lag + 1) * ticks[VENTRICULAR]
        latencies += [detected - min(0, each["first"]) for each in self._blanked.values()]
        step = math.lcm(*ticks.values())
        latency = step * math.ceil(max(latencies) / step)
        return {
            role: replace(e, least_latency=latency // ticks[role]) for role, e in chains.items()
        }

    def files(self, notes: Mapping[str, str] | None = None) -> dict[str, str]:
        """The source and the header, by file name. Raises NotExportable for a part without C."""
        values = self._values() | {"notes": notes or {}}
        rest = self.ventricular.apart_from_method(render("device/therapy.c", **values))
        further = "".join(map(self._further_source, self.further))
        return {
            "egm_device.c": f"{_HEAD}{self.ventricular.method_source}{further}\n{rest}",
            "egm_device.h": render("device/device.h", **values),
        }

    def _further_source(self, role: str) -> str:
        channel = self.channels[role]
        sensing = render("device/channel.c", **channel.values(self.chains[role]))
        source = f"{channel.method_source}\n{channel.apart_from_method(sensing)}"
        own = declared(source) if channel.method else declared(source) - _HINTS
        return f"\n/* ---- The {role} channel ---- */\n{prefixed(source, f'{role}_', own)}"

    @cached_property
    def _ticks_hz(self) -> float:
        return float(self.ventricular.rate_hz * self.ticks[VENTRICULAR])

    @cached_property
    def _blanked(self) -> dict[str, dict[str, int]]:
        """In ticks. The `first` and the `last` that is blanked count from a ventricular beat."""
        ticks_under = partial(_longest_under, rate_hz=self._ticks_hz)
        return {
            role: {
                "first": -ticks_under(1000 * blanking.blanking_before_ms),
                "last": ticks_under(1000 * blanking.blanking_after_ms),
                "flutter": ticks_under(FLUTTER_US),
                "pause": ticks_under(1e6 * blanking.blanking_pause_s),
            }
            for role, each in self.further.items()
            if (blanking := each.blanking)
        }

    def _values(self) -> dict[str, Any]:
        therapy, chain = self.device.therapy, self.chains[VENTRICULAR]
        rate_hz, two_leads = chain.frontend.rate_hz, self.ventricular.two_leads
        rule = RuleCode.of(self.device.rule, therapy, rate_hz, self._ticks_hz, tuple(self.further))
        values = self.ventricular.values(chain)
        for each in self._blanked.values():  # the queue also remembers the beats that blank
            samples = values["wait"] + max(0, each["last"]) // self.ticks[VENTRICULAR] + 1
            values["queue"] = ring_length(samples // chain.shortest_interval + 2)

        # A beat's call matters only if the rate criterion can hold within `calls_read` beats, and
        # for that, enough of the `lately` intervals up to it must be fast.
        lately = therapy.of - rule.calls_read + 1 if 0 < rule.calls_read <= therapy.needed else 0
        return values | {
            "therapy": therapy,
            "rule": rule,
            "timeout": None
            if (most_s := therapy.timeout_s) is None
            else samples_at_least(1e6 * most_s, rate_hz),
            "two_leads": two_leads,
            "parameters": "int16_t sample, int16_t sense" if two_leads else "int16_t sample",
            "step_codes": Step,
            "longest_fast": _longest_under(therapy.vt_interval_us, rate_hz),
            "longest_two_in_vf": max(0, _longest_under(2 * therapy.vf_interval_us, rate_hz)),
            "vf_intervals": VF_INTERVALS,
            "slow_to_end": SLOW_TO_END,
            "lately": lately,
            "fast_to_watch": FAST_TO_WATCH,
            "ticks": self.ticks[VENTRICULAR],
            "further": [
                {
                    "role": role,
                    "frontend": each.chain.frontend,
                    "ticks": self.ticks[role],
                    "blanked": self._blanked.get(role),
                    "has_method": each.method is not None,
                }
                for role, each in self.further.items()
            ],
        }


def _longest_under(time_us: float, rate_hz: float) -> int:
    return samples_at_least(time_us, rate_hz) - 1
