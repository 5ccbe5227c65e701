# Withholds while fewer than two of these speak for VT: an abnormal shape, a sudden onset, and stable
# intervals. It has the settings of all three.
defaults:
  - shape
  - onset
  - stability
  - _self_

_target_: egmbench.therapy.rules.TwoOfThree
