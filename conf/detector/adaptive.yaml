# An auto-adjusting threshold with blanking, above the noise floor. It detects every beat, labelled or not.
defaults:
  - _by_signal
  - _self_

_target_: egmbench.sensing.detectors.AdaptiveThreshold
start_share: 0.6
rest_share: ${.presets.${dataset.modality}.rest_share}
decay_ms: ${.presets.${dataset.modality}.decay_ms}
patience_s: 1.5
noise_factor: ${.presets.${dataset.modality}.noise_factor}
spike_ms: 5
pause_floor_mv: ${oc.select:.presets.${dataset.modality}.pause_floor_mv,null}

presets:
  # An electrogram's size changes more from beat to beat, and its gain is often unknown, so the
  # noise floor stands in for floor_mv. 9.5 is about four standard deviations of noise in the band.
  atrial: {low_hz: 30, high_hz: 120, floor_mv: 0, noise_factor: 9.5, rest_share: 0.2, decay_ms: 150}
  ventricular: {low_hz: 15, high_hz: 55, floor_mv: 0, noise_factor: 9.5, rest_share: 0.3, decay_ms: 150}
  # In this band, fibrillation on a surface lead looks like noise. A noise floor would hide most of it.
  # So it has a floor only in a pause that holds nothing but hiss.
  ecg: {noise_factor: 0, pause_floor_mv: 0.1, rest_share: 0.3, decay_ms: 250}
