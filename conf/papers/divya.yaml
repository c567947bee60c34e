citation: >-
  Divya and Karjigi, Arrhythmia Analysis and Classification using Gaussian Mixture Model
notes:
  - >-
    The paper's detector accuracy compares the number of marks with the number of beats, so a false mark makes
    up for a miss. Missed, False and F1 come from matching each mark to a beat within 150 ms.
runs:
  annotated: &annotated
    label: At the annotated beats
    task: divya
    entry: divya
    own: {protocol: {name: beat_wise, test_fraction: 0.4}, seeds: 5}
    patient_wise: {protocol: {name: leave_one_patient_out}}
  detected: {<<: *annotated, label: At the detected beats, detector: window_threshold}
  common: {label: Common threshold, task: divya_detection, detector: common_threshold}
  window: {label: Window threshold, task: divya_detection, detector: window_threshold}
tables:
  - kind: claims
    caption: Sensitivity of each class, at the annotated beats (the paper's Table VI)
    rows:
      - {label: NORM, claimed: "84.99", run: annotated, measure: sensitivity, of: NORM}
      - {label: LBBB, claimed: "96.6", run: annotated, measure: sensitivity, of: LBBB}
      - {label: RBBB, claimed: "93.08", run: annotated, measure: sensitivity, of: RBBB}
      - {label: VPC, claimed: "94.48", run: annotated, measure: sensitivity, of: VPC}
      - {label: APC, claimed: "62.83", run: annotated, measure: sensitivity, of: APC}
  - kind: claims
    caption: Sensitivity of each class, among the beats that the window threshold finds
    rows:
      - {label: NORM, claimed: "84.99", run: detected, measure: sensitivity, of: NORM}
      - {label: LBBB, claimed: "96.6", run: detected, measure: sensitivity, of: LBBB}
      - {label: RBBB, claimed: "93.08", run: detected, measure: sensitivity, of: RBBB}
      - {label: VPC, claimed: "94.48", run: detected, measure: sensitivity, of: VPC}
      - {label: APC, claimed: "62.83", run: detected, measure: sensitivity, of: APC}
  - kind: detector
    caption: QRS detection with a common threshold (the paper's Table III)
    runs: [common]
    claimed: {
      "103": "99.51", "111": "70.48", "113": "100", "118": "99.16", "123": "100", "200": "50.87",
      "212": "98.98", "214": "97.56", "221": "93.28", "222": "43.66", "231": "99.62", "233": "99.38",
      "234": "99.78"
    }
  - kind: detector
    caption: QRS detection with a threshold for each window (the paper's Table IV)
    runs: [window]
    claimed: {
      "103": "99.66", "111": "82.82", "113": "99.61", "118": "98.2", "123": "99.74", "200": "92.73",
      "212": "98.29", "214": "92.21", "221": "94.31", "222": "70.12", "231": "96.69", "233": "92.24",
      "234": "99.56"
    }
  - {kind: sample, caption: Whose beats the classes are, runs: [annotated]}
