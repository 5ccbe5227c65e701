# The MIT-BIH Malignant Ventricular Ectopy Database (Greenwald, PhysioNet, ODC-By 1.0): sinus rhythm
# against VT, flutter and fibrillation. It annotates rhythms only, so its beats are detected.
# Without a root, it is downloaded.
defaults:
  - wfdb
  - _self_

normal: [N, NSR]
abnormal: [VT, VFL, VF, VFIB]
second_lead: auto  # the record's other lead; only a rule that needs it has it read
url: https://physionet.org/files/vfdb/1.0.0/
checksums_sha256: null
