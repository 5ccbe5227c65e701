# Withholds while enough of the last beats on dataset.second_lead are called normal.
_target_: egmbench.therapy.oversensing.SecondShape
matches_needed: null  # this many ...; null follows therapy.matches_needed
matches_of: null  # ... of this many beats; null follows therapy.matches_of
