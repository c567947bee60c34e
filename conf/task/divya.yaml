name: divya
description: Divya and Karjigi's five classes on their 13 MIT-BIH records.
records: [
  mitdb/103, mitdb/111, mitdb/113, mitdb/118, mitdb/123, mitdb/200, mitdb/212, mitdb/214, mitdb/221,
  mitdb/222, mitdb/231, mitdb/233, mitdb/234
]
leads: [MLII]
fs: 360
classes:
  NORM: [N]
  LBBB: [L]
  RBBB: [R]
  VPC: [V]
  APC: [A, J, j]
ignore: ["*"]
convention: The paper's classes, with J and j in APC
