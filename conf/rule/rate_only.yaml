# Never withholds.
_target_: egmbench.therapy.rules.NeverWithhold
