# A pacemaker that watches an atrial lead for pacemaker-mediated tachycardia. It has no VF zone.
_target_: egmbench.therapy.settings.Pacemaker
vt_bpm: 100  # an atrial interval is fast above this rate
needed: 12  # it suspects the tachycardia when this many ...
of: 16  # ... of this many intervals are
matches_needed: 3  # it does not intervene while this many ...
matches_of: 8  # ... of this many beats look antegrade
timeout_s: null  # if set, it intervenes once it has held back for this long
sustained_s: 10  # a tachycardia must last this long to count
late_s: 10  # it is recognised late if that is more than this after rate alone
