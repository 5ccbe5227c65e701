# The MIT-BIH Supraventricular Arrhythmia Database (Greenwald, PhysioNet, ODC-By 1.0). Without a
# root, it is downloaded.
defaults:
  - wfdb
  - _self_

lead: ECG1
second_lead: auto  # the record's other lead; only a rule that needs it has it read
url: https://physionet.org/files/svdb/1.0.0/
checksums_sha256: 59791a754f68ac6889424a22aced4bffc90b6d03389f9f49ae95b6e345be3552
