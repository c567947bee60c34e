name: ouelli_rhythms
description: Ouelli's six classes from the rhythm marks of mitdb, cudb and vfdb, 300 cycles of each.
records: [
  mitdb/100, mitdb/101, mitdb/103, mitdb/105, mitdb/106, mitdb/108, mitdb/109, mitdb/111, mitdb/112,
  mitdb/113, mitdb/114, mitdb/115, mitdb/116, mitdb/117, mitdb/118, mitdb/119, mitdb/121, mitdb/122,
  mitdb/123, mitdb/124, mitdb/200, mitdb/201, mitdb/202, mitdb/203, mitdb/205, mitdb/207, mitdb/208,
  mitdb/209, mitdb/210, mitdb/212, mitdb/213, mitdb/214, mitdb/215, mitdb/219, mitdb/220, mitdb/221,
  mitdb/222, mitdb/223, mitdb/228, mitdb/230, mitdb/231, mitdb/232, mitdb/233, mitdb/234,
  cudb/cu01, cudb/cu02, cudb/cu03, cudb/cu04, cudb/cu05, cudb/cu06, cudb/cu07, cudb/cu08, cudb/cu09,
  cudb/cu10, cudb/cu11, cudb/cu12, cudb/cu13, cudb/cu14, cudb/cu15, cudb/cu16, cudb/cu17, cudb/cu18,
  cudb/cu19, cudb/cu20, cudb/cu21, cudb/cu22, cudb/cu23, cudb/cu24, cudb/cu25, cudb/cu26, cudb/cu27,
  cudb/cu28, cudb/cu29, cudb/cu30, cudb/cu31, cudb/cu32, cudb/cu33, cudb/cu34, cudb/cu35,
  vfdb/420, vfdb/422, vfdb/423, vfdb/426, vfdb/427, vfdb/430, vfdb/607, vfdb/611
]
leads: [MLII|ECG]
fs: 360
classes: {NSR: [], PVC: [], APC: [], VF: [], VT: [], SVT: []}
rules:
  - {label: VF, rhythms: [VF]}
  - {label: VT, rhythms: [VT]}
  # Not from vfdb, which has no beat marks: the episode detector would mark its P waves too.
  - {label: SVT, records: [mitdb/*], rhythms: [SVTA]}
  - {label: NSR, records: [mitdb/*], symbols: [N], rhythms: [N]}
  - {label: PVC, records: [mitdb/*], symbols: [V]}
  - {label: APC, records: [mitdb/*], symbols: [A]}
ignore: ["*"]
episodes: {detector: fibrillation_peaks, rhythms: [VF, VT]}
max_per_class: 300
convention: The paper's classes, with VF, VT and SVT from rhythm marks
