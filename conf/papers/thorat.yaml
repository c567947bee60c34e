citation: >-
  Thorat, Shirbahadurkar and Thorat, Classification of Cardiac Arrhythmia with Respect To ECG and HRV
  Signal, 2016
notes:
  - >-
    With seven equal classes, a classifier that never answers a class has a one-against-rest accuracy of 85.7
    for it. Ours is read from the single label that the seven trees give together.
  - Neighbouring windows share seven of their eight intervals, so they leak across a split of beats.
runs:
  parsimony: &parsimony
    label: Parsimony tournament
    task: thorat
    entry: thorat
    own: {protocol: {name: beat_wise, test_fraction: 0.1}, seeds: 5}
    # Five folds would hold both paced patients in one, and leave that class nothing to learn from.
    patient_wise: {protocol: {name: patient_kfold, n_splits: 6}}
  plain: {<<: *parsimony, label: Plain tournament, entry: thorat_plain, patient_wise: null}
tables:
  - kind: claims
    caption: One-against-rest accuracy of each class
    rows:
      - {label: NB, claimed: "98.75", run: parsimony, measure: accuracy, of: NB}
      - {label: LBBB, claimed: "98.93", run: parsimony, measure: accuracy, of: LBBB}
      - {label: RBBB, claimed: "99.10", run: parsimony, measure: accuracy, of: RBBB}
      - {label: PVC, claimed: "99.46", run: parsimony, measure: accuracy, of: PVC}
      - {label: FUSION, claimed: "99.82", run: parsimony, measure: accuracy, of: FUSION}
      - {label: APC, claimed: "99.46", run: parsimony, measure: accuracy, of: APC}
      - {label: PACE, claimed: "99.82", run: parsimony, measure: accuracy, of: PACE}
  - {kind: formula_sizes, caption: "Size of the trees, as a mean over the classes", runs: [parsimony, plain]}
  - {kind: formulas, caption: "The formulas of the first seed, on standardised features", runs: [parsimony]}
  - {kind: sample, caption: Whose beats the classes are, runs: [parsimony]}
