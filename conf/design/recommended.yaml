# @package _global_
# Our whole device (docs/reference/design.md).
defaults:
  - override /detector: lean
  - override /method: implant
  - override /template: renewed
  - override /rule: recommended

developed_on: [mitdb, svdb, vfdb, cinc2015, synthetic_episodes]  # the page says that these flatter it
