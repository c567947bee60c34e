name: detection_svdb
description: QRS detection on the first signal of 39 whole svdb records, at their own 128 Hz.
stage: detection
leads: ["*"]
test: [
  svdb/800, svdb/802, svdb/804, svdb/806, svdb/808, svdb/810, svdb/812, svdb/821, svdb/823, svdb/825,
  svdb/827, svdb/829, svdb/841, svdb/843, svdb/845, svdb/847, svdb/849, svdb/851, svdb/853, svdb/855,
  svdb/857, svdb/859, svdb/861, svdb/863, svdb/865, svdb/867, svdb/869, svdb/871, svdb/873, svdb/875,
  svdb/877, svdb/879, svdb/881, svdb/883, svdb/885, svdb/887, svdb/889, svdb/891, svdb/893
]
