# Withholds for a gradual onset or for irregular intervals. It has the settings of both.
defaults:
  - onset
  - stability
  - _self_

_target_: egmbench.therapy.rules.OnsetStability
