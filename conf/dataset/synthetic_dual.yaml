# Simulated electrograms of both chambers for a replay. Each patient has five harmless tachycardias and
# three kinds of VT, with narrow or wide beats, between periods of sinus rhythm.
_target_: egmbench.recordings.simulator.dual.DualChamberCohort
modality: ventricular
normal: [sinus]
abnormal: [wide_vt, wide_vt_1to1, wide_vt_in_af, narrow_vt, narrow_vt_1to1, narrow_vt_in_af]
bystanders:  # scored by compare, but in neither class
  - wide_sinus_tachycardia
  - narrow_atrial_tachycardia
  - wide_atrial_tachycardia
  - narrow_flutter
  - wide_flutter
  - narrow_af
  - wide_af
  - narrow_avnrt
  - wide_avnrt
retrograde: [narrow_avnrt, wide_avnrt, narrow_vt_1to1, wide_vt_1to1]
sense_lead: null  # there is only one ventricular lead
atrial_lead: RA  # null leaves it out
treat: null  # what a replay should treat; by default the abnormal class
records: null
patients: 16
separation: 1  # at 0, every ventricular beat has the normal shape
atrial_separation: 1  # at 0, every atrial beat has the normal shape
seed: 0  # draws the patients; the top-level seed leaves them as they are
