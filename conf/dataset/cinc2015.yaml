# The training set of the PhysioNet/Computing in Cardiology Challenge 2015 (Clifford et al., ODC-By
# 1.0): true and false alarms from intensive care, for a replay. Without a root, it is downloaded.
_target_: egmbench.recordings.cinc2015.Cinc2015Dataset
root: null
modality: ecg
lead: null  # the first channel, whose name varies
sense_lead: null  # the channel on which beats are detected, if it is not lead
second_lead: auto  # the record's other lead; only a rule that needs it has it read
treat: [ventricular tachycardia, ventricular flutter or fibrillation]
normal: []  # no beat is labelled
abnormal: []
bystanders: []
records: null
exclude: []
same_patient: []
url: https://physionet.org/files/challenge-2015/1.0.0/training/
checksums_sha256: 7432ea83a178a467d087746d6c1be4b9ea94ea374f30de1079d40d9bd5da0599
