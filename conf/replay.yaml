# What `egmbench replay` starts from. It has every key of config.yaml.
defaults:
  - therapy: two_zone
  - rule: shape
  - template: first
  - config  # after those three, so that a method's file can change them
  - _detecting
  - _self_
  - design: null  # a whole device: detector, template, method and rule
  - override dataset: synthetic_episodes
  - override protocol: normal_only

task: episodes

protocol:
  sensitivity: 0.9  # to withhold a needed therapy is the worse mistake

robustness:
  from_s: 60  # the recording is clean until then, so that a template can be made
  burst_s: null  # if set, the noise is there for so long ...
  burst_every_s: 30  # ... in each period of this length
  leads: null  # the roles of the leads to disturb, as in [shape] or [second]; by default all

# These apply where dataset.atrial_lead names a lead.
atrial_method: null  # any method, for a rule that reads atrial shape; null takes the preset of `method`
atrial:
  detector: null  # any detector, with its atrial presets; null takes the choice of `detector`
  blanking_before_ms: 30  # an atrial beat is ignored from this long before a ventricular beat's peak ...
  blanking_after_ms: 30  # ... until this long after it
  blanking_pause_s: 3  # nothing is ignored for this long after a sign of flutter or fibrillation

battery_life_years: 7  # an assumption: how long the battery would last without an emulated core

methods: [cwa, bam, haar_match, sparse_match, implant]
