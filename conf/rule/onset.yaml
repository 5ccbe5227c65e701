# Withholds if the fast rhythm began gradually.
_target_: egmbench.therapy.rules.GradualOnset
onset_share: 0.81  # it began suddenly if the intervals fell to under this share of those before,
onset_intervals: 4  # taking this many together
