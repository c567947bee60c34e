name: martis_excerpts
description: Martis's 730 beats, half from MIT-BIH and half from the 33 European ST-T excerpts in qtdb.
records: [
  mitdb/100, mitdb/101, mitdb/102, mitdb/103, mitdb/104, mitdb/105, mitdb/106, mitdb/107, mitdb/108,
  mitdb/109, mitdb/111, mitdb/112, mitdb/113, mitdb/114, mitdb/115, mitdb/116, mitdb/117, mitdb/118,
  mitdb/119, mitdb/121, mitdb/122, mitdb/123, mitdb/124, mitdb/200, mitdb/201, mitdb/202, mitdb/203,
  mitdb/205, mitdb/207, mitdb/208, mitdb/209, mitdb/210, mitdb/212, mitdb/213, mitdb/214, mitdb/215,
  mitdb/217, mitdb/219, mitdb/220, mitdb/221, mitdb/222, mitdb/223, mitdb/228, mitdb/230, mitdb/231,
  mitdb/232, mitdb/233, mitdb/234,
  qtdb/sele0104, qtdb/sele0106, qtdb/sele0107, qtdb/sele0110, qtdb/sele0111, qtdb/sele0112, qtdb/sele0114,
  qtdb/sele0116, qtdb/sele0121, qtdb/sele0122, qtdb/sele0124, qtdb/sele0126, qtdb/sele0129, qtdb/sele0133,
  qtdb/sele0136, qtdb/sele0166, qtdb/sele0170, qtdb/sele0203, qtdb/sele0210, qtdb/sele0211, qtdb/sele0303,
  qtdb/sele0405, qtdb/sele0406, qtdb/sele0409, qtdb/sele0411, qtdb/sele0509, qtdb/sele0603, qtdb/sele0604,
  qtdb/sele0606, qtdb/sele0607, qtdb/sele0609, qtdb/sele0612, qtdb/sele0704
]
leads: ["MLII|*"]
fs: 360
classes: {arrhythmia: [], ischaemia: []}
rules:
  - {label: arrhythmia, records: [mitdb/*]}
  - {label: ischaemia, records: [qtdb/*]}
max_per_class: 365
convention: The class of a beat is its database
