"""Writing a WFDB annotation file, after the manual's annot(5).

wfdb's own writer takes seconds for a day's beats, and refuses most record names.
"""

import numpy as np

from egmbench.arrays import Ints, Texts

_CODES = {"N": 1, "[": 32, "]": 33}
_NOTE, _SKIP, _AUX = 22, 59, 63
_LONGEST_STEP = 1023  # samples; a longer one needs a SKIP


def annotation_file(samples: Ints, symbols: Texts, rate_hz: float) -> bytes:
    """The annotations must be in time order. A word has a code above ten bits of its value."""
    note = f"## time resolution: {rate_hz:.12g}".encode()
    head = np.array([_NOTE << 10, _AUX << 10 | len(note)], "<u2").tobytes()
    steps = np.diff(samples, prepend=0)
    skips = steps > _LONGEST_STEP
    codes = np.select([symbols == each for each in _CODES], list(_CODES.values()))
    skip = [np.full(len(steps), _SKIP << 10), steps >> 16, steps & 0xFFFF]
    words = np.column_stack([*skip, codes << 10 | np.where(skips, 0, steps)])
    written = np.column_stack([skips, skips, skips, np.ones_like(skips)])
    return head + note + bytes(len(note) % 2) + np.append(words[written], 0).astype("<u2").tobytes()
