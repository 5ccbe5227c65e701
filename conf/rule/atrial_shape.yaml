# As rate_branch, but at 1:1 it withholds while the atrial beats look antegrade.
defaults:
  - rate_branch
  - _self_

_target_: egmbench.therapy.two_chambers.AtrialShape
atrial_matches_needed: null  # this many ...; null follows therapy.matches_needed
atrial_matches_of: null  # ... of this many atrial beats; null follows therapy.matches_of
