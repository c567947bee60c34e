name: ouelli_two_lead
description: Ouelli's five classes on the paper's seven records that have two leads, at most 300 cycles of each.
records: [
  mitdb/100, mitdb/101, mitdb/105, mitdb/119, mitdb/200, mitdb/209,
  svdb/800
]
leads: [MLII|ECG1, "*"]
fs: 360
classes: {NSR: [], PVC: [], APC: [], VT: [], SVT: []}
rules:
  - {label: SVT, records: [svdb/800]}
  - {label: VT, rhythms: [VT]}
  - {label: NSR, records: [mitdb/*], symbols: [N], rhythms: [N]}
  - {label: PVC, records: [mitdb/*], symbols: [V]}
  - {label: APC, records: [mitdb/*], symbols: [A]}
ignore: ["*"]
max_per_class: 300
convention: The paper's classes, with any beat of svdb 800 as SVT
