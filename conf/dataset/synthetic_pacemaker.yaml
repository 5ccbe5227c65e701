# Simulated atrial electrograms for therapy=pacemaker: sinus rhythm, sinus tachycardias, and
# pacemaker-mediated tachycardias at the same rates, in which the atria are activated from below.
_target_: egmbench.recordings.simulator.pacemaker.PacemakerCohort
modality: atrial
normal: [sinus]
abnormal: [pacemaker_tachycardia]
bystanders: []  # scored, but in neither class
retrograde: [pacemaker_tachycardia]
sense_lead: null  # there is only one lead
treat: null  # what a replay should interrupt; by default the abnormal class
records: null
patients: 16  # every fourth has no pacemaker-mediated tachycardia
separation: 1  # at 0, every beat has the normal shape
seed: 0  # draws the patients; the top-level seed leaves them as they are
