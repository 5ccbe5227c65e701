# Several rules as one. Copy this file to combine others, your own included.
defaults:
  - shape@rules.shape
  - onset@rules.onset
  - stability@rules.stability
  - _self_

_target_: egmbench.CombinedRule
needed: any  # it withholds while any of them does; or all, or a number
