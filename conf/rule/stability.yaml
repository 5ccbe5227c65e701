# Withholds while the intervals are irregular.
_target_: egmbench.therapy.rules.IrregularIntervals
stability_ms: 40  # an interval is unstable if it differs by more than this ...
stability_intervals: 3  # ... from any of this many before it
unstable_needed: null  # the rhythm is irregular while this many ...; null follows therapy.matches_needed
unstable_of: null  # ... of this many intervals are unstable; null follows therapy.matches_of
