# Withholds for a normal shape, or while any rule against oversensing does.
defaults:
  - shape@rules.shape
  - second_lead@rules.second_lead
  - marching@rules.marching
  - alternation@rules.alternation
  - _self_

_target_: egmbench.CombinedRule
needed: any
