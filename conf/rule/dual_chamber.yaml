# As rate_branch, but at 1:1 the shape of either chamber may withhold.
defaults:
  - atrial_shape
  - _self_

_target_: egmbench.therapy.two_chambers.DualChamber
