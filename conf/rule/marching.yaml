# Withholds, in either zone, while slow, normal beats march on through what else is sensed.
_target_: egmbench.therapy.oversensing.MarchingBeats
longest_s: 30  # it stands aside once the rhythm has been fast for this long
