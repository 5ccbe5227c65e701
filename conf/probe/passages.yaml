_target_: egmbench.evaluation.beats.probes.Passages
