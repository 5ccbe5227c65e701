# Zones that are low enough for public recordings to put a discriminator to work.
_target_: egmbench.therapy.settings.Therapy
vt_bpm: 150  # an interval is fast above this rate
vf_bpm: 230  # above this rate, nothing may withhold therapy
needed: 12  # the rhythm is fast when this many ...
of: 16  # ... of this many intervals are
matches_needed: 3  # therapy is withheld while this many ...
matches_of: 8  # ... of this many beats are called normal
timeout_s: null  # if set, a rhythm is treated once it has been withheld for this long
sustained_s: 10  # a ventricular episode must last this long to need therapy
late_s: 10  # a therapy is late if it comes more than this after that of rate alone
