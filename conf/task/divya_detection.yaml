name: divya_detection
description: QRS detection on Divya and Karjigi's 13 MIT-BIH records.
stage: detection
test: [
  mitdb/103, mitdb/111, mitdb/113, mitdb/118, mitdb/123, mitdb/200, mitdb/212, mitdb/214, mitdb/221,
  mitdb/222, mitdb/231, mitdb/233, mitdb/234
]
leads: [MLII]
