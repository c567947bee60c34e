defaults: [aami, _self_]
name: aami_svdb_split
description: As aami, with svdb in two halves, one for choosing a method and one for scoring it.
validation: [
  svdb/800, svdb/804, svdb/808, svdb/812, svdb/823, svdb/827, svdb/841, svdb/845, svdb/849, svdb/853,
  svdb/857, svdb/861, svdb/865, svdb/869, svdb/873, svdb/877, svdb/881, svdb/885, svdb/889, svdb/893
]
external: [
  svdb/802, svdb/806, svdb/810, svdb/821, svdb/825, svdb/829, svdb/843, svdb/847, svdb/851, svdb/855,
  svdb/859, svdb/863, svdb/867, svdb/871, svdb/875, svdb/879, svdb/883, svdb/887, svdb/891
]
