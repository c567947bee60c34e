name: sreedevi
description: Eleven of Sreedevi and Anuradha's twelve classes, two by proxy, on the 46 MIT-BIH records with MLII.
records: [
  mitdb/100, mitdb/101, mitdb/103, mitdb/105, mitdb/106, mitdb/107, mitdb/108, mitdb/109, mitdb/111,
  mitdb/112, mitdb/113, mitdb/114, mitdb/115, mitdb/116, mitdb/117, mitdb/118, mitdb/119, mitdb/121,
  mitdb/122, mitdb/123, mitdb/124, mitdb/200, mitdb/201, mitdb/202, mitdb/203, mitdb/205, mitdb/207,
  mitdb/208, mitdb/209, mitdb/210, mitdb/212, mitdb/213, mitdb/214, mitdb/215, mitdb/217, mitdb/219,
  mitdb/220, mitdb/221, mitdb/222, mitdb/223, mitdb/228, mitdb/230, mitdb/231, mitdb/232, mitdb/233,
  mitdb/234
]
leads: [MLII]
fs: 360
classes:
  LBBB: [L]
  NSR: [N]
  PVC: [V]
  PAC: [A]
  RBBB: [R]
  block: []
  sick_sinus_proxy: []
  # The waves of ventricular flutter in record 207.
  arrest_proxy: ["!"]
  paced: [/]
  junctional: [J, j]
  fusion: [F]
rules:
  - {label: block, rhythms: [BII]}
  # Its header calls the rhythm compatible with sick sinus syndrome.
  - {label: sick_sinus_proxy, records: [mitdb/232]}
ignore: ["*"]
# The cap that comes nearest to the paper's 37,500 samples.
max_per_class: 7530
convention: The paper's classes, less ischaemic dilated cardiomyopathy
