_target_: egmbench.evaluation.beats.probes.Coefficients
