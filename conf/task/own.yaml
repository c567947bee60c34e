name: own
description: A folder of your own recordings, named by task.folder.
records: [own/*]
fs: 360
classes:
  N: [N, L, R, e, j, B]
  S: [A, a, J, S, n]
  V: [V, E, r]
  F: [F]
  Q: [/, f, Q, "?"]
convention: AAMI classes with e and j in N
ranking: [N, S, V]
aami_exemptions: true
