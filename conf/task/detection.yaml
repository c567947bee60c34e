name: detection
description: QRS detection on the first signal of all 48 whole MIT-BIH records.
stage: detection
leads: ["*"]
test: [
  mitdb/100, mitdb/101, mitdb/102, mitdb/103, mitdb/104, mitdb/105, mitdb/106, mitdb/107, mitdb/108,
  mitdb/109, mitdb/111, mitdb/112, mitdb/113, mitdb/114, mitdb/115, mitdb/116, mitdb/117, mitdb/118,
  mitdb/119, mitdb/121, mitdb/122, mitdb/123, mitdb/124, mitdb/200, mitdb/201, mitdb/202, mitdb/203,
  mitdb/205, mitdb/207, mitdb/208, mitdb/209, mitdb/210, mitdb/212, mitdb/213, mitdb/214, mitdb/215,
  mitdb/217, mitdb/219, mitdb/220, mitdb/221, mitdb/222, mitdb/223, mitdb/228, mitdb/230, mitdb/231,
  mitdb/232, mitdb/233, mitdb/234
]
