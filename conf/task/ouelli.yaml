name: ouelli
description: Ouelli's six classes on the paper's ten records, at most 300 cycles of each.
records: [
  mitdb/100, mitdb/101, mitdb/105, mitdb/119, mitdb/200, mitdb/209,
  svdb/800,
  cudb/cu01, cudb/cu02, cudb/cu13
]
leads: [MLII|ECG1|ECG]
fs: 360
classes: {NSR: [], PVC: [], APC: [], VF: [], VT: [], SVT: []}
rules:
  # Record 800 has no SVT episode and 30 premature beats, so the paper can only have meant any beat of it.
  - {label: SVT, records: [svdb/800]}
  - {label: VF, rhythms: [VF]}
  - {label: VT, rhythms: [VT]}
  - {label: NSR, records: [mitdb/*], symbols: [N], rhythms: [N]}
  - {label: PVC, records: [mitdb/*], symbols: [V]}
  - {label: APC, records: [mitdb/*], symbols: [A]}
ignore: ["*"]
episodes: {detector: fibrillation_peaks, rhythms: [VF]}
max_per_class: 300
convention: The paper's classes, with any beat of svdb 800 as SVT
