# The Leipzig Heart Center ECG-Database (Klehs et al., PhysioNet, ODC-By 1.0): 29 children and 10
# adults. Without a root, it is downloaded. For a device with two chambers, add dataset.atrial_lead=CS90.
# The modality chooses the task: sinus against ventricular beats in the right ventricle, or, with
# dataset.modality=atrial, against AV nodal reentry in the coronary sinus.
defaults:
  - wfdb
  - _self_

modality: ventricular
lead: ${.presets.${.modality}.lead}
normal: [N, L, R]
abnormal: ${.presets.${.modality}.abnormal}
bystanders: [A, a, J, S, AVNRT, avnrt, AVNRT+BII, AVRT, avrt, AFIB, AFL, EAT]
retrograde: [AVNRT, avnrt, AVNRT+BII, AVRT, avrt]  # the labels do not say which VTs conduct backwards
treat: ${.presets.${.modality}.treat}
deflection_ms: ${.presets.${.modality}.deflection_ms}
named_by_note: [X, N, /, b]  # X and b are beats that WFDB does not define
url: https://physionet.org/files/leipzig-heart-center-ecg/1.0.0/
checksums_sha256: null

presets:
  # The annotations are on the surface QRS. The atria come a PR interval before it in sinus rhythm.
  ventricular: {lead: RVA12, abnormal: [V, VT], treat: null, deflection_ms: [-60, 100]}
  atrial:
    lead: CS90
    abnormal: [AVNRT, avnrt]
    treat: ${...retrograde}  # they stand in for the tachycardia that a pacemaker must recognise
    deflection_ms: [-250, 100]
  ecg: {lead: II, abnormal: [V, VT], treat: null, deflection_ms: null}
