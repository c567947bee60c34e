name: synthetic
description: A generated cohort for trying ecgbench. Its scores say nothing about real ECG.
train: [
  synthetic/syn01, synthetic/syn02, synthetic/syn03, synthetic/syn04, synthetic/syn05, synthetic/syn06
]
test: [
  synthetic/syn07, synthetic/syn08, synthetic/syn09, synthetic/syn10, synthetic/syn11, synthetic/syn12
]
leads: [MLII|II, "*"]
fs: 360
classes:
  N: [N]
  S: [A]
  V: [V]
convention: Synthetic normal, premature and wide beats
