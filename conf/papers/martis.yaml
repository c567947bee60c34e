citation: >-
  Martis, Chakraborty and Ray, A two-stage mechanism for registration and classification of ECG using
  Gaussian mixture model, 2009
notes:
  - >-
    The class of a beat is its database, so the recorder, the lead and the sampling rate are confounds. No
    split removes them: a high figure, even patient-wise, does not show that ischaemia is detected.
  - >-
    Only the paper's first pages were available. They rank the mixture above k-means and fuzzy c-means, and
    give no figure for those or for the bounds.
runs:
  gmm: &gmm
    label: Gaussian mixtures
    task: martis
    entry: martis
    detector: pan_tompkins
    own: {protocol: {name: beat_wise, test_fraction: 0.4}, seeds: 5}
    patient_wise: {protocol: {name: patient_kfold, n_splits: 5}, seeds: 3}
  kmeans: {<<: *gmm, label: K-means, entry: martis_kmeans}
  fuzzy: {<<: *gmm, label: Fuzzy c-means, entry: martis_fuzzy_cmeans}
  annotated: {<<: *gmm, label: At the annotated beats, detector: reference}
  standardised: {<<: *gmm, label: Standardised before PCA, entry: martis_standardised}
tables:
  - kind: claims
    caption: Accuracy, and the variance that PCA keeps
    rows:
      - {label: Gaussian mixtures, claimed: "94.29", run: gmm}
      - {label: K-means, claimed: lower, run: kmeans}
      - {label: Fuzzy c-means, claimed: lower, run: fuzzy}
      - {label: Variance in 12 components, claimed: "99.7", run: gmm, measure: pca_variance_kept}
  - kind: claims
    caption: Accuracy of the mixtures with one choice changed
    rows:
      - {label: "At the annotated beats, with no detector", claimed: "94.29", run: annotated}
      - {label: Columns standardised before PCA, claimed: "94.29", run: standardised}
  - kind: claims
    caption: Bounds on the error from the training beats, and the error on the test beats
    rows:
      - {label: "Chernoff, one Gaussian per class", run: gmm, measure: chernoff_bound}
      - {label: "Bhattacharyya, one Gaussian per class", run: gmm, measure: bhattacharyya_bound}
      - {label: "Chernoff, the mixtures", run: gmm, measure: mixture_chernoff_bound}
      - {label: "Bhattacharyya, the mixtures", run: gmm, measure: mixture_bhattacharyya_bound}
      - {label: Test error of the mixtures, claimed: "5.71", run: gmm, measure: error}
  - {kind: sample, caption: Whose beats the classes are, runs: [gmm]}
