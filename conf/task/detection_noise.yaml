name: detection_noise
description: QRS detection on the first two minutes of each DS2 record, clean and with nstdb noise added.
stage: detection
leads: ["*"]
duration_s: 120
stress:
  noises: [em, ma, bw]
  snr_db: [24, 18, 12, 6, 0, -6]
test: [
  mitdb/100, mitdb/103, mitdb/105, mitdb/111, mitdb/113, mitdb/117, mitdb/121, mitdb/123, mitdb/200,
  mitdb/202, mitdb/210, mitdb/212, mitdb/213, mitdb/214, mitdb/219, mitdb/221, mitdb/222, mitdb/228,
  mitdb/231, mitdb/232, mitdb/233, mitdb/234
]
