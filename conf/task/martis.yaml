name: martis
description: Martis's 730 beats, half from MIT-BIH and half from the full European ST-T Database (edb).
records: [
  mitdb/100, mitdb/101, mitdb/102, mitdb/103, mitdb/104, mitdb/105, mitdb/106, mitdb/107, mitdb/108,
  mitdb/109, mitdb/111, mitdb/112, mitdb/113, mitdb/114, mitdb/115, mitdb/116, mitdb/117, mitdb/118,
  mitdb/119, mitdb/121, mitdb/122, mitdb/123, mitdb/124, mitdb/200, mitdb/201, mitdb/202, mitdb/203,
  mitdb/205, mitdb/207, mitdb/208, mitdb/209, mitdb/210, mitdb/212, mitdb/213, mitdb/214, mitdb/215,
  mitdb/217, mitdb/219, mitdb/220, mitdb/221, mitdb/222, mitdb/223, mitdb/228, mitdb/230, mitdb/231,
  mitdb/232, mitdb/233, mitdb/234,
  edb/e0103, edb/e0104, edb/e0105, edb/e0106, edb/e0107, edb/e0108, edb/e0110, edb/e0111, edb/e0112,
  edb/e0113, edb/e0114, edb/e0115, edb/e0116, edb/e0118, edb/e0119, edb/e0121, edb/e0122, edb/e0123,
  edb/e0124, edb/e0125, edb/e0126, edb/e0127, edb/e0129, edb/e0133, edb/e0136, edb/e0139, edb/e0147,
  edb/e0148, edb/e0151, edb/e0154, edb/e0155, edb/e0159, edb/e0161, edb/e0162, edb/e0163, edb/e0166,
  edb/e0170, edb/e0202, edb/e0203, edb/e0204, edb/e0205, edb/e0206, edb/e0207, edb/e0208, edb/e0210,
  edb/e0211, edb/e0212, edb/e0213, edb/e0302, edb/e0303, edb/e0304, edb/e0305, edb/e0306, edb/e0403,
  edb/e0404, edb/e0405, edb/e0406, edb/e0408, edb/e0409, edb/e0410, edb/e0411, edb/e0413, edb/e0415,
  edb/e0417, edb/e0418, edb/e0501, edb/e0509, edb/e0515, edb/e0601, edb/e0602, edb/e0603, edb/e0604,
  edb/e0605, edb/e0606, edb/e0607, edb/e0609, edb/e0610, edb/e0611, edb/e0612, edb/e0613, edb/e0614,
  edb/e0615, edb/e0704, edb/e0801, edb/e0808, edb/e0817, edb/e0818, edb/e1301, edb/e1302, edb/e1304
]
fallback: martis_excerpts
leads: ["MLII|*"]
fs: 360
classes: {arrhythmia: [], ischaemia: []}
rules:
  - {label: arrhythmia, records: [mitdb/*]}
  - {label: ischaemia, records: [edb/*]}
max_per_class: 365
convention: The class of a beat is its database
