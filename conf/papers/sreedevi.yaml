citation: >-
  Sreedevi and Anuradha, Classification of ECG and Identification of Cardiac Arrhythmias Using ANN, 2018
notes:
  - >-
    Two classes are proxies: record 232 for sick sinus syndrome, by its header, and the ventricular flutter of
    record 207 for cardiac arrest. No database here labels ischaemic dilated cardiomyopathy.
  - >-
    One-against-rest accuracy flatters a rare class: a classifier that never answers it scores 100 less its
    share of the beats. The paper's text gives a range of 90.9 to 96.6, and its table ends at 96.0.
runs:
  lm: &lm
    label: Levenberg-Marquardt
    task: sreedevi
    entry: sreedevi
    own: {protocol: {name: beat_wise, test_fraction: 0.16}, seeds: 5}
    patient_wise: {protocol: {name: patient_kfold, n_splits: 6}}
  gdx: {<<: *lm, label: Variable-rate back-propagation, entry: sreedevi_gdx}
  lvq: {<<: *lm, label: LVQ, entry: sreedevi_lvq}
  heart_rate: {<<: *lm, label: Heart rate, entry: sreedevi_heart_rate}
tables:
  - kind: claims
    caption: One-against-rest accuracy of each class, from the beat's moments by LM (the paper's Table 2)
    rows:
      - {label: LBBB, claimed: "95.4", run: lm, measure: accuracy, of: LBBB}
      - {label: NSR, claimed: "90.9", run: lm, measure: accuracy, of: NSR}
      - {label: PVC, claimed: "92.6", run: lm, measure: accuracy, of: PVC}
      - {label: PAC, claimed: "91.2", run: lm, measure: accuracy, of: PAC}
      - {label: RBBB, claimed: "95.9", run: lm, measure: accuracy, of: RBBB}
      - {label: Second-degree block, claimed: "90.9", run: lm, measure: accuracy, of: block}
      - {label: Ischaemic dilated cardiomyopathy, claimed: "90.9", reason: no such labels}
      - {label: Sick sinus (proxy), claimed: "94.2", run: lm, measure: accuracy, of: sick_sinus_proxy}
      - {label: Cardiac arrest (proxy), claimed: "96.0", run: lm, measure: accuracy, of: arrest_proxy}
      - {label: Paced, claimed: "93.2", run: lm, measure: accuracy, of: paced}
      - {label: Junctional, claimed: "90.9", run: lm, measure: accuracy, of: junctional}
      - {label: Fusion, claimed: "95.3", run: lm, measure: accuracy, of: fusion}
  - kind: claims
    caption: Sensitivity of each class, from the same runs
    rows:
      - {label: LBBB, claimed: "96.3", run: lm, measure: sensitivity, of: LBBB}
      - {label: NSR, claimed: "93.3", run: lm, measure: sensitivity, of: NSR}
      - {label: PVC, claimed: "90.8", run: lm, measure: sensitivity, of: PVC}
      - {label: PAC, claimed: "90.9", run: lm, measure: sensitivity, of: PAC}
      - {label: RBBB, claimed: "91.6", run: lm, measure: sensitivity, of: RBBB}
      - {label: Second-degree block, claimed: "91.4", run: lm, measure: sensitivity, of: block}
      - {label: Ischaemic dilated cardiomyopathy, claimed: "90.9", reason: no such labels}
      - {label: Sick sinus (proxy), claimed: "91.1", run: lm, measure: sensitivity, of: sick_sinus_proxy}
      - {label: Cardiac arrest (proxy), claimed: "91.7", run: lm, measure: sensitivity, of: arrest_proxy}
      - {label: Paced, claimed: "91.6", run: lm, measure: sensitivity, of: paced}
      - {label: Junctional, claimed: "90.9", run: lm, measure: sensitivity, of: junctional}
      - {label: Fusion, claimed: "98.0", run: lm, measure: sensitivity, of: fusion}
  - kind: claims
    caption: Mean one-against-rest accuracy of each reading of the paper
    rows:
      - {label: "Beat, MLP by LM", claimed: 90.9 to 96.6, run: lm, measure: mean_accuracy}
      - {label: "Beat, MLP by variable rate", claimed: 90.9 to 96.6, run: gdx, measure: mean_accuracy}
      - {label: "Beat, LVQ", claimed: 90.9 to 96.6, run: lvq, measure: mean_accuracy}
      - {label: "Heart rate, MLP by LM", claimed: 90.9 to 96.6, run: heart_rate, measure: mean_accuracy}
  - {kind: convergence, caption: LM against variable-rate back-propagation, runs: [lm, gdx]}
  - {kind: sample, caption: Whose beats the classes are, runs: [lm]}
plots:
  - {kind: mse, caption: Mean squared error by epoch, runs: [lm, gdx]}
  - {kind: error_histogram, caption: Errors of the outputs in 20 bins, runs: [lm], outputs: network_outputs}
  - {kind: regression, caption: Outputs against targets, runs: [lm], outputs: network_outputs}
