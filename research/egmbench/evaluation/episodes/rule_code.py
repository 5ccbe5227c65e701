"""A built-in rule as the values of device/rule.j2."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from egmbench.methods.c_program import NotExportable
from egmbench.therapy import rules
from egmbench.therapy.rule import Rule
from egmbench.therapy.settings import Therapy

_COMBINATIONS = (rules.CombinedRule, rules.OnsetStability, rules.TwoOfThree)


@dataclass
class RuleCode:
    """`parts` keep the counters. `withholds` is the C expression that reads them."""

    therapy: Therapy
    rate_hz: float
    parts: list[dict[str, Any]] = field(default_factory=list)
    withholds: str = "0"

    @classmethod
    def of(cls, rule: Rule, therapy: Therapy, rate_hz: float) -> "RuleCode":
        """Raises NotExportable, which names the rule, for one without C."""
        code = cls(therapy, rate_hz)
        code.withholds = code._expression(rule)
        return code

    @property
    def calls_read(self) -> int:
        """How many of the last beats' calls the rule may read."""
        return max((each["of"] for each in self.parts if each["kind"] == "shape"), default=0)

    def _expression(self, rule: Any) -> str:
        """By the exact class, since a subclass may decide otherwise."""
        number = len(self.parts) + 1
        if type(rule) is rules.NeverWithhold:
            return "0"
        if type(rule) is rules.NormalShape:
            needed, of = rule.vote(self.therapy)
            self.parts.append({"kind": "shape", "of": of})
            return f"counters.matches_{number} >= {needed}"
        if type(rule) is rules.GradualOnset:
            share = Fraction(rule.onset_share).limit_denominator(10**6)
            self.parts.append({"kind": "onset", "intervals": rule.onset_intervals, "share": share})
            return f"counters.gradual_{number}"
        if type(rule) is rules.IrregularIntervals:
            needed, of = rule.vote(self.therapy)
            most_change = math.floor(round(rule.stability_ms * self.rate_hz / 1000, 6))
            limits = {"of": of, "intervals": rule.stability_intervals, "most_change": most_change}
            self.parts.append({"kind": "stability", **limits})
            return f"counters.unstable_{number} >= {needed}"
        if type(rule) in _COMBINATIONS:
            votes = " + ".join(f"({self._expression(each)})" for each in rule.members)
            return f"{votes} >= {rule.votes_needed}"
        raise NotExportable(
            f"The rule {type(rule).__name__} has no C, so this device cannot be exported. Choose a "
            "built-in rule, or a combination of them."
        )
