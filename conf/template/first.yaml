# The first beats that are slow and steady, kept for life.
_target_: egmbench.therapy.template.FirstTemplate
