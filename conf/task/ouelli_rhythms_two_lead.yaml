name: ouelli_rhythms_two_lead
description: Ouelli's five classes from the rhythm marks of mitdb and vfdb, on two leads, 300 cycles of each.
records: [
  mitdb/100, mitdb/101, mitdb/103, mitdb/105, mitdb/106, mitdb/108, mitdb/109, mitdb/111, mitdb/112,
  mitdb/113, mitdb/114, mitdb/115, mitdb/116, mitdb/117, mitdb/118, mitdb/119, mitdb/121, mitdb/122,
  mitdb/123, mitdb/124, mitdb/200, mitdb/201, mitdb/202, mitdb/203, mitdb/205, mitdb/207, mitdb/208,
  mitdb/209, mitdb/210, mitdb/212, mitdb/213, mitdb/214, mitdb/215, mitdb/219, mitdb/220, mitdb/221,
  mitdb/222, mitdb/223, mitdb/228, mitdb/230, mitdb/231, mitdb/232, mitdb/233, mitdb/234,
  vfdb/420, vfdb/422, vfdb/423, vfdb/426, vfdb/427, vfdb/430, vfdb/607, vfdb/611
]
leads: [MLII|ECG, "*"]
fs: 360
classes: {NSR: [], PVC: [], APC: [], VT: [], SVT: []}
rules:
  - {label: VT, rhythms: [VT]}
  # Not from vfdb, which has no beat marks: the episode detector would mark its P waves too.
  - {label: SVT, records: [mitdb/*], rhythms: [SVTA]}
  - {label: NSR, records: [mitdb/*], symbols: [N], rhythms: [N]}
  - {label: PVC, records: [mitdb/*], symbols: [V]}
  - {label: APC, records: [mitdb/*], symbols: [A]}
ignore: ["*"]
episodes: {detector: fibrillation_peaks, rhythms: [VT]}
max_per_class: 300
convention: The paper's classes, with VT and SVT from rhythm marks
