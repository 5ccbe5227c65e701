# The rule of design=recommended: a normal shape on either lead, or a sign of oversensing.
defaults:
  - oversensing
  - second_shape@rules.second_shape
  - shape@rules.unlike_vt.rules.shape
  - onset_stability@rules.unlike_vt.rules.timing
  - _self_

rules:
  shape:
    matches_needed: ${...presets.${dataset.modality}}
  second_shape:
    matches_needed: ${...presets.${dataset.modality}}
  unlike_vt:  # a rhythm that began gradually, or is irregular, needs only the usual vote
    _target_: egmbench.CombinedRule
    needed: all

# A lead in the heart sees only the muscle near it, where VT can look normal. So it needs more matches.
presets: {ecg: null, ventricular: 6, atrial: 6}
