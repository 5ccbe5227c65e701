# The MIT-BIH Arrhythmia Database (Moody and Mark, PhysioNet, ODC-By 1.0). Without a root, it is downloaded.
defaults:
  - wfdb
  - _self_

lead: MLII
exclude: ["102", "104", "107", "217"]  # paced
same_patient: [["201", "202"]]
second_lead: auto  # the record's other lead; only a rule that needs it has it read
url: https://physionet.org/files/mitdb/1.0.0/
checksums_sha256: b61158a96d5f2ca80edfb354a9a66a6324836c390a84e1966dcee2b907d6be43
