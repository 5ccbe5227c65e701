# Withholds, in either zone, while dataset.second_lead shows slow, normal beats.
_target_: egmbench.therapy.oversensing.CalmSecondLead
longest_s: 30  # it stands aside once the rhythm has been fast for this long
