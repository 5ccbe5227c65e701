# Simulated ventricular electrograms for a replay: ten minutes of sinus rhythm for each patient, with
# episodes of VT and VF, harmless tachycardias at the same rates, and bursts of lead noise.
_target_: egmbench.recordings.simulator.episodes.EpisodeCohort
modality: ventricular
normal: [sinus]
abnormal: [vt, vf]
bystanders: [svt, af, aberrant_svt]  # scored by compare, but in neither class
sense_lead: null  # there is only one lead
treat: null  # what a replay should treat; by default the abnormal class
records: null
patients: 16  # every fourth has no VT
t_wave_size: null  # such as 1; adds an exercise whose T waves are so tall beside the beats
separation: 1  # at 0, every beat has the normal shape
seed: 0  # draws the patients; the top-level seed leaves them as they are
