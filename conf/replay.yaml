# What `egmbench replay` starts from. It has every key of config.yaml.
defaults:
  - therapy: two_zone
  - rule: shape
  - config  # after those two, so that a method's file can change them
  - _self_
  - override dataset: synthetic_episodes
  - override detector: adaptive
  - override protocol: normal_only

task: episodes

protocol:
  sensitivity: 0.9  # to withhold a needed therapy is the worse mistake

robustness:
  from_s: 60  # the recording is clean until then, so that a template can be made
  burst_s: null  # if set, the noise is there for so long ...
  burst_every_s: 30  # ... in each period of this length
  leads: null  # the roles of the leads to disturb, as in [shape] or [second]; by default all

battery_life_years: 7  # an assumption: how long the battery would last without an emulated core

methods: [cwa, bam, haar_match, sparse_match, implant]
