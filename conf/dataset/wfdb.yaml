# Any folder of WFDB records: normal against ventricular beats.
_target_: egmbench.recordings.wfdb_dataset.WfdbDataset
root: null
modality: ecg
lead: null  # the first lead of the heart
sense_lead: null  # the channel on which beats are detected, if it is not lead
atrial_lead: null  # the atrial channel of a device with two chambers
second_lead: null  # another ventricular or surface channel; auto for the first that a file has
retrograde: []  # the labels under which the atria are activated from below
treat: null  # what a replay should treat; by default the abnormal class, VT, flutter and fibrillation
normal: [N, L, R, e, j]
abnormal: [V, E]
bystanders: [A, a, J, S]  # scored, but in neither class unless named above
records: null
annotator: atr
exclude: []
same_patient: []
named_by_note: []  # symbols whose beats take their note as their label
deflection_ms: null  # for beats that were annotated on another lead
rate_hz: null  # for headers that state no rate
gain: null  # for uncalibrated signals: the count for each mV
zero: null  # and the count of 0 mV
