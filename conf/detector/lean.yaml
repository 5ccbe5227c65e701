# An auto-adjusting threshold in shifts and adds, for a small core. It detects every beat, labelled or not.
_target_: egmbench.sensing.lean.LeanThreshold
rate_hz: ${.presets.${dataset.modality}.rate_hz}
bits: 12
full_scale_mv: ${.presets.${dataset.modality}.full_scale_mv}
lag_ms: ${.presets.${dataset.modality}.lag_ms}
blanking_ms: ${.presets.${dataset.modality}.blanking_ms}
align_ms: ${.presets.${dataset.modality}.align_ms}
decay_ms: ${.presets.${dataset.modality}.decay_ms}
patience_s: 1.5
floor_mv: ${.presets.${dataset.modality}.floor_mv}
noise_factor: ${.presets.${dataset.modality}.noise_factor}
pause_floor_mv: ${oc.select:.presets.${dataset.modality}.pause_floor_mv,null}
keep_labelled_beats: false

presets:
  atrial:
    {rate_hz: 500, full_scale_mv: 32, lag_ms: 6, blanking_ms: 100, align_ms: 60, decay_ms: 125, floor_mv: 0.02, noise_factor: 4.2}
  ventricular:
    {rate_hz: 250, full_scale_mv: 32, lag_ms: 16, blanking_ms: 120, align_ms: 100, decay_ms: 125, floor_mv: 0.02, noise_factor: 4.2}
  # A longer align_ms would slip from one wave of fibrillation to the next, and so count too few.
  ecg:
    {rate_hz: 125, full_scale_mv: 10, lag_ms: 24, blanking_ms: 200, align_ms: 96, decay_ms: 250, floor_mv: 0.01, noise_factor: 0, pause_floor_mv: 0.1}
