"""Cores: from operation counts, or from compiled code, to cycles, current and months of battery."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from egmbench.device.firmware import Cpu, build_firmware
from egmbench.device.operations import Operations
from egmbench.device.timing import Timing
from egmbench.device.toolchain import require_extra
from egmbench.settings import Count, NonNegative, Positive

if TYPE_CHECKING:
    from egmbench.device.emulator import Measurement


@dataclass(frozen=True, kw_only=True)
class Power:
    """What running a core draws from the battery."""

    clock_hz: Positive
    running_current_ua: Positive
    months_per_ua: Positive

    def drawn(self, cycles_per_s: float) -> dict[str, float]:
        duty = cycles_per_s / self.clock_hz
        current_ua = duty * self.running_current_ua
        months_lost = current_ua * self.months_per_ua
        return {
            "duty_percent": 100 * duty,
            "current_na": 1000 * current_ua,
            "battery_months": months_lost,  # the earlier name
            "battery_months_lost": months_lost,
        }


@dataclass(frozen=True, kw_only=True)
class CoreProfile(Power):
    """A core of De Voir 2005, Table 6, which gives the cycles of one full 32-sample LWT.

    Dividing those by the LWT's operations gives the cycles of any operation with its loads, stores
    and looping. The table prices no other kind, so the `extra_*` cycles are assumptions.
    """

    lwt_cycles: Positive
    lwt_operations: Count
    extra_multiply_cycles: NonNegative
    extra_divide_cycles: NonNegative
    extra_sqrt_cycles: NonNegative
    extra_exp_cycles: NonNegative
    beats_per_s: Positive = 1.0

    def figures(self, cycles: float) -> dict[str, float]:
        """Of a beat that takes so many."""
        return {"cycles": cycles, **self.drawn(cycles * self.beats_per_s)}

    def cycles(self, operations: Operations) -> float:
        return (
            operations.total * self.lwt_cycles / self.lwt_operations
            + operations.multiply * self.extra_multiply_cycles
            + operations.divide * self.extra_divide_cycles
            + operations.sqrt * self.extra_sqrt_cycles
            + operations.exp * self.extra_exp_cycles
        )


@dataclass(frozen=True, kw_only=True)
class EmulatedCore(Power):
    """A Cortex-M core that runs compiled C. Its instructions are measured, its cycles modelled.

    Without `beats_per_s`, the heart rate is each record's own.
    """

    cpu: Cpu
    timing: Timing
    beats_per_s: Positive | None = None

    def __post_init__(self) -> None:
        require_extra()

    def run(self, files: Mapping[str, str], entry: str, windows: ArrayLike) -> "Measurement":
        """Build the files, which map names to text, and call `entry` on every window."""
        from egmbench.device.emulator import emulate

        return emulate(build_firmware(files, self.cpu, entry), self.timing, windows)
