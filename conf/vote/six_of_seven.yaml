_target_: egmbench.evaluation.beats.vote.Vote
needed: 6
of: 7
