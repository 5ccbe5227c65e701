# Narrow beats that agree, made again when the resting beats no longer match (docs/reference/design.md).
_target_: egmbench.therapy.template.RenewedTemplate
resting_bpm: 100  # only a rhythm up to this rate can replace a template
fastest_bpm: 150  # a patient who is never at rest may give a first one up to this rate
check_every: 8  # one resting beat in so many is checked
misses_needed: 3  # new beats are gathered once the misses outnumber the matches by this
