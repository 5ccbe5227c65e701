# Withholds, in either zone, while normal beats alternate with other waves, such as T waves.
_target_: egmbench.therapy.oversensing.AlternatingWaves
longest_s: 30  # it stands aside once the rhythm has been fast for this long
