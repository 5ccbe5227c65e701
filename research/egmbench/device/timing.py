"""A model of the cycles that Thumb instructions take, from memory without wait states.

The cycles are set under `core.timing`. Moving n registers takes 1 + n cycles, and anything without
a setting takes 1. These values have a source:

- On the M0+, `multiply` and `load_store`: Arm's Cortex-M0+ Technical Reference Manual (DDI 0484C),
  Table 3.1.
- On the M4, `multiply` and `refill` (1 to 3): Arm's Cortex-M4 Technical Reference Manual
  (100166_0001), Table 3-1.
- On the M4, `load_store`: TI's SWCU185G, by which stores and neighbouring loads can take less.

The other cycles, and those of moving registers, were not checked against a maker's document. On the
M0+, a return by `POP {…, pc}` takes 3 cycles and one for each other register, as in the rp2040js
emulator. Some other models count `pc` among those registers, and so give each return one cycle
more.
"""

from dataclasses import dataclass

from egmbench.settings import Count, Natural


def is_wide(first: int) -> bool:
    """Whether this halfword begins a 32-bit instruction."""
    return first >= 0xE800


@dataclass(frozen=True, kw_only=True)
class Timing:
    """An instruction takes one cycle unless it is named here. Neighbours never overlap.

    Moving n registers takes 1 + n. `refill` is added whenever a branch is taken.
    """

    load_store: Count = 2
    multiply: Count = 1
    call: Count = 1
    refill: Natural = 1
    divide: Count = 7
    float_multiply_add: Count = 3
    float_divide: Count = 14

    def cycles(self, first: int, second: int) -> int:
        """Of the instruction that begins with these halfwords, without any refill."""
        return self._wide(first, second) if is_wide(first) else self._narrow(first)

    def _narrow(self, code: int) -> int:
        if 0x4800 <= code < 0xA000:  # LDR and STR, in every form
            return self.load_store
        if code & 0xF600 == 0xB400:  # PUSH, POP
            return 1 + (code & 0x1FF).bit_count()
        if code & 0xF000 == 0xC000:  # LDM, STM
            return 1 + (code & 0xFF).bit_count()
        return self.multiply if code & 0xFFC0 == 0x4340 else 1

    def _wide(self, first: int, second: int) -> int:
        code = first << 16 | second
        for mask, pattern, cycles in (
            (0xFE40_0000, 0xE800_0000, 1 + second.bit_count()),  # LDM, STM
            (0xFFF0_FFE0, 0xE8D0_F000, self.load_store),  # TBB, TBH
            (0xFE40_0000, 0xE840_0000, self.load_store + 1),  # LDRD, STRD
            (0xFE00_0000, 0xF800_0000, self.load_store),  # LDR, STR
            (0xFFD0_0000, 0xFB90_0000, self.divide),  # SDIV, UDIV
            (0xFF00_0000, 0xFB00_0000, self.multiply),  # MUL, MLA, SMULL ...
            (0xF800_D000, 0xF000_D000, self.call),  # BL
            (0xFF20_0000, 0xED00_0000, self.load_store),  # VLDR, VSTR
            (0xFFE0_0000, 0xEC40_0000, 2),  # VMOV of two registers
            (0xFE00_0000, 0xEC00_0000, 1 + (second & 0xFF)),  # VLDM, VSTM, VPUSH, VPOP
            (0xFFA0_0E10, 0xEE00_0A00, self.float_multiply_add),  # VMLA, VMLS, VNMLA, VNMLS
            (0xFFB0_0E50, 0xEE80_0A00, self.float_divide),  # VDIV
            (0xFFBF_0ED0, 0xEEB1_0AC0, self.float_divide),  # VSQRT
        ):
            if code & mask == pattern:
                return cycles
        return 1
