# A device detects every beat. This is apart from replay.yaml, whose overrides no design could change.
defaults:
  - override detector: adaptive
