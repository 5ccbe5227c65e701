# Your own recordings in any readable format, with a labels.csv beside them.
_target_: egmbench.recordings.folder.FolderDataset
root: null
modality: ventricular  # or atrial, or ecg for a surface lead; every result is labelled with it
lead: null  # needed where a file has several channels
sense_lead: null  # the channel on which beats are detected, if it is not lead
atrial_lead: null  # the atrial channel of a device with two chambers
second_lead: null  # another ventricular or surface channel; auto for the first that a file has
retrograde: []  # the labels under which the atria are activated from below
treat: null  # what a replay should treat; by default the abnormal class, VT, flutter and fibrillation
normal: [normal]
abnormal: []  # empty for every other label
bystanders: []  # scored, but in neither class
records: null  # patients
labels: null  # <root>/labels.csv
rate_hz: null  # for files that state no rate
unit: null  # for files that state no unit
gain: null  # for raw counts: the count for each mV
zero: null  # and the count of 0 mV
encoding: null  # the code page of text that is not Unicode
deflection_ms: null  # for beats that were annotated on another lead
