# The patient gives the first normal beats and no other label. The rest is fitted on other patients.
_target_: egmbench.evaluation.across_patients.NormalOnly
shots: 16
folds: 5  # groups of patients; each is tested after a fit on the others. For a pool, also database
sensitivity: null  # if set, the threshold moves until it finds this share of the abnormal beats that it learns from
