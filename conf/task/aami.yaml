name: aami
description: The five AAMI classes on MIT-BIH without its paced records, split as by de Chazal (2004).
train: [
  mitdb/101, mitdb/106, mitdb/108, mitdb/109, mitdb/112, mitdb/114, mitdb/115, mitdb/116, mitdb/118,
  mitdb/119, mitdb/122, mitdb/124, mitdb/201, mitdb/203, mitdb/205, mitdb/207, mitdb/208, mitdb/209,
  mitdb/215, mitdb/220, mitdb/223, mitdb/230
]
test: [
  mitdb/100, mitdb/103, mitdb/105, mitdb/111, mitdb/113, mitdb/117, mitdb/121, mitdb/123, mitdb/200,
  mitdb/202, mitdb/210, mitdb/212, mitdb/213, mitdb/214, mitdb/219, mitdb/221, mitdb/222, mitdb/228,
  mitdb/231, mitdb/232, mitdb/233, mitdb/234
]
external: [
  svdb/800, svdb/802, svdb/804, svdb/806, svdb/808, svdb/810, svdb/812, svdb/821, svdb/823, svdb/825,
  svdb/827, svdb/829, svdb/841, svdb/843, svdb/845, svdb/847, svdb/849, svdb/851, svdb/853, svdb/855,
  svdb/857, svdb/859, svdb/861, svdb/863, svdb/865, svdb/867, svdb/869, svdb/871, svdb/873, svdb/875,
  svdb/877, svdb/879, svdb/881, svdb/883, svdb/885, svdb/887, svdb/889, svdb/891, svdb/893
]
# One person. The standard split has them on both sides, and is kept so that figures compare.
known_overlap: [mitdb/201, mitdb/202]
leads: [MLII|II|ECG1, "*"]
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
