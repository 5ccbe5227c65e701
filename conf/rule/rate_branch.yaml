# For two chambers. It treats if the ventricles are faster than the atria. If the atria are faster, it
# withholds for a normal ventricular shape or irregular intervals. At 1:1, ventricular shape decides.
defaults:
  - shape
  - stability
  - _self_

_target_: egmbench.therapy.two_chambers.RateBranch
margin_bpm: 10  # a chamber is faster if it leads by this much
silence_s: 1  # after this long without an atrial beat, the device treats
noise_bpm: 500  # an atrial rate above this is taken for noise, and the device treats
