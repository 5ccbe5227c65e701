"""A built-in rule as the values of device/rule.j2."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from egmbench.methods.c_program import NotExportable
from egmbench.therapy import oversensing, rules, two_chambers
from egmbench.therapy.rule import Rule
from egmbench.therapy.settings import Therapy
from egmbench.therapy.track import ATRIAL, SECOND
from egmbench.therapy.two_chambers import Branch

_COMBINATIONS = (rules.CombinedRule, rules.OnsetStability, rules.TwoOfThree)
_READING_CALLS = ("shape", "marching", "alternation")
_DOUBTING = (oversensing.CalmSecondLead, oversensing.MarchingBeats, oversensing.AlternatingWaves)
_BRANCHING = (two_chambers.RateBranch, two_chambers.AtrialShape, two_chambers.DualChamber)


@dataclass
class RuleCode:
    """`parts` keep the counters. `withholds` is the C expression that reads them.

    Ventricular intervals are in samples, at `rate_hz`. `further` names the unit's other channels,
    whose times are in ticks, at `ticks_hz`. A part that has a `channel` counts that one's beats.
    """

    therapy: Therapy
    rate_hz: float
    ticks_hz: float
    further: Collection[str]
    acts_in_vf_zone: bool
    parts: list[dict[str, Any]] = field(default_factory=list)
    withholds: str = "0"

    @classmethod
    def of(
        cls,
        rule: Rule,
        therapy: Therapy,
        rate_hz: float,
        ticks_hz: float = 0,
        further: Collection[str] = (),
    ) -> "RuleCode":
        """Raises NotExportable, which names the rule, for one without C."""
        code = cls(therapy, rate_hz, ticks_hz, further, rule.acts_in_vf_zone)
        code.withholds = code._expression(rule)
        return code

    @property
    def calls_read(self) -> int:
        """How many of the last ventricular beats' calls the rule may read."""
        own = (
            each for each in self.parts if each["kind"] in _READING_CALLS and not each["channel"]
        )
        return max((each["of"] for each in own), default=0)

    def _added(self, kind: str, channel: str = "", **values: Any) -> int:
        """The number of the new part."""
        self.parts.append({"kind": kind, "channel": channel, **values})
        return len(self.parts)

    def _expression(self, rule: Any) -> str:
        """By the exact class, since a subclass may decide otherwise."""
        if type(rule) is rules.NeverWithhold:
            return "0"
        if type(rule) in (rules.NormalShape, two_chambers.Antegrade):
            needed, of = rule.vote(self.therapy)
            channel = "" if type(rule) is rules.NormalShape else ATRIAL
            return f"counters.matches_{self._added('shape', channel, of=of)} >= {needed}"
        if type(rule) is rules.GradualOnset:
            share = Fraction(rule.onset_share).limit_denominator(10**6)
            number = self._added("onset", intervals=rule.onset_intervals, share=share)
            return f"counters.gradual_{number}"
        if type(rule) is rules.IrregularIntervals:
            needed, of = rule.vote(self.therapy)
            most_change = math.floor(round(rule.stability_ms * self.rate_hz / 1000, 6))
            limits = {"of": of, "intervals": rule.stability_intervals, "most_change": most_change}
            return f"counters.unstable_{self._added('stability', '', **limits)} >= {needed}"
        if type(rule) is oversensing.SecondShape:
            return self._on_second_lead(*rule.vote(self.therapy), slower_than_us=0)
        if type(rule) in _DOUBTING:
            return self._doubting(rule)
        if type(rule) in _BRANCHING:
            return self._branching(rule) if ATRIAL in self.further else "0"
        if type(rule) in _COMBINATIONS:
            return f"{' + '.join(map(self._vote, rule.members))} >= {rule.votes_needed}"
        raise NotExportable(
            f"The rule {type(rule).__name__} has no C, so this device cannot be exported. Choose a "
            "built-in rule, or a combination of them."
        )

    def _vote(self, member: Rule) -> str:
        if self.acts_in_vf_zone and not member.acts_in_vf_zone:
            return f"(!fibrillation && ({self._expression(member)}))"
        return f"({self._expression(member)})"

    def _on_second_lead(self, needed: int, of: int, slower_than_us: float) -> str:
        if SECOND not in self.further:
            return "0"
        shortest = samples_at_least(slower_than_us, self.ticks_hz)
        number = self._added("second", SECOND, of=of, shortest=shortest)
        silence = math.floor(round(oversensing.SILENCE_US * self.ticks_hz / 1e6, 6))
        waited = f"TICKS * chain.now - counters.last_{number}"
        is_recent = f"counters.was_read_{number} && {waited} <= {silence}"
        return f"counters.matches_{number} >= {needed} && {is_recent}"

    def _doubting(self, rule: oversensing.AgainstOversensing) -> str:
        therapy = self.therapy
        if isinstance(rule, oversensing.CalmSecondLead):
            vote = oversensing.CALM_NEEDED, oversensing.CALM_OF
            doubts = self._on_second_lead(*vote, therapy.vt_interval_us)
        elif isinstance(rule, oversensing.MarchingBeats):
            number = self._added(
                "marching",
                of=oversensing.MARCHING_OF,
                shortest=samples_at_least(therapy.vt_interval_us, self.rate_hz),
                eighths=oversensing.IN_STEP_EIGHTHS,
            )
            doubts = f"marching_{number}()"
        else:
            of = oversensing.ALTERNATING_BEATS
            shortest = samples_at_least(therapy.vf_interval_us, self.rate_hz)
            number = self._added("alternation", of=of, shortest=shortest)
            doubts = f"counters.in_turn_{number} >= {of - 1}"
        if all(each["kind"] != "clock" for each in self.parts):
            self._added("clock")
        longest = samples_at_least(1e6 * rule.longest_s, self.rate_hz)
        return f"counters.fast_for < {longest} && {doubts}"

    def _branching(self, rule: two_chambers.RateBranch) -> str:
        margin = Fraction(rule.margin_bpm).limit_denominator(10)
        number = self._added(
            "branch",
            ATRIAL,
            codes=Branch,
            margin=margin.numerator,
            two_minutes=round(120 * self.ticks_hz) * margin.denominator,
            silence=math.floor(round(rule.silence_s * self.ticks_hz, 6)),
            noise=math.ceil(round(120 * self.ticks_hz / rule.noise_bpm, 6)),
        )
        members = dict.fromkeys([*rule.when_atria_are_faster, *rule.when_one_to_one])
        expressions = {each: self._expression(each) for each in members}

        def within(branch: Branch, asked: Iterable[Any]) -> str:
            any_of = " || ".join(expressions[each] for each in asked)
            return f"(({any_of}) && branch_{number}() == {branch.value})"

        faster = within(Branch.ATRIA_FASTER, rule.when_atria_are_faster)
        return f"{faster} || {within(Branch.ONE_TO_ONE, rule.when_one_to_one)}"


def samples_at_least(time_us: float, rate_hz: float) -> int:
    return math.ceil(round(time_us * rate_hz / 1e6, 6))
