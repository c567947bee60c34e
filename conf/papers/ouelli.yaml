citation: >-
  Ouelli, Elhadadi, Aissaoui and Bouikhalene, Electrocardiogram Features Extraction and Classification for
  Arrhythmia Detection
notes:
  - >-
    The paper's records cannot give its sample. They hold about 120 beats of VT, and svdb 800 has no SVT
    episode, so any beat of it stands for SVT. cudb has one lead, so it cannot feed MVAR. The rhythm tasks take
    VT, VF and SVT from the rhythm marks of many more patients.
  - Where an episode has no beat marks, as in VF and in the VT of vfdb, cycles are peaks found inside it.
runs:
  qdf: &qdf
    label: AR + QDF
    task: ouelli
    entry: ouelli_qdf
    own: {protocol: {name: beat_wise, test_fraction: 0.5}, seeds: 5}
    patient_wise: {protocol: {name: leave_one_patient_out}, seeds: 3}
  lm: {<<: *qdf, label: Levenberg-Marquardt, entry: ouelli}
  rprop: {<<: *qdf, label: Rprop, entry: ouelli_rprop}
  mvar_lm: {<<: *qdf, label: Levenberg-Marquardt, task: ouelli_two_lead, entry: ouelli_mvar}
  mvar_rprop: {<<: *qdf, label: Rprop, task: ouelli_two_lead, entry: ouelli_mvar_rprop}
  rhythms_qdf: &rhythms
    <<: *qdf
    task: ouelli_rhythms
    patient_wise: {protocol: {name: patient_kfold, n_splits: 5}, seeds: 3}
  rhythms_lm: {<<: *rhythms, label: AR + MLP, entry: ouelli}
  rhythms_mvar_lm: {<<: *rhythms, label: MVAR + MLP, task: ouelli_rhythms_two_lead, entry: ouelli_mvar}
tables:
  - kind: claims
    caption: Total accuracy on the paper's records
    rows:
      - {label: AR + QDF, claimed: "98.6", run: qdf}
      - {label: AR + MLP by LM, claimed: "99.6", run: lm}
      - {label: MVAR + MLP by LM, claimed: "99.7", run: mvar_lm}
      - {label: AR + MLP by Rprop, run: rprop}
      - {label: MVAR + MLP by Rprop, run: mvar_rprop}
      - {label: "AR + QDF, as a mean of one-against-rest accuracies", run: qdf, measure: mean_accuracy}
  - kind: claims
    caption: Total accuracy on the rhythm tasks
    rows:
      - {label: AR + QDF, claimed: "98.6", run: rhythms_qdf}
      - {label: AR + MLP by LM, claimed: "99.6", run: rhythms_lm}
      - {label: MVAR + MLP by LM, claimed: "99.7", run: rhythms_mvar_lm}
  - kind: claims
    caption: Sensitivity of each class on the paper's records (its Tables I to III)
    rows:
      - {label: "AR + QDF: NSR", claimed: "97.3", run: qdf, measure: sensitivity, of: NSR}
      - {label: "AR + QDF: PVC", claimed: "98.7", run: qdf, measure: sensitivity, of: PVC}
      - {label: "AR + QDF: APC", claimed: "96.7", run: qdf, measure: sensitivity, of: APC}
      - {label: "AR + QDF: VF", claimed: "99.3", run: qdf, measure: sensitivity, of: VF}
      - {label: "AR + QDF: VT", claimed: "99.3", run: qdf, measure: sensitivity, of: VT}
      - {label: "AR + QDF: SVT", claimed: "100", run: qdf, measure: sensitivity, of: SVT}
      - {label: "AR + MLP: NSR", claimed: "99.3", run: lm, measure: sensitivity, of: NSR}
      - {label: "AR + MLP: PVC", claimed: "100", run: lm, measure: sensitivity, of: PVC}
      - {label: "AR + MLP: APC", claimed: "98.7", run: lm, measure: sensitivity, of: APC}
      - {label: "AR + MLP: VF", claimed: "100", run: lm, measure: sensitivity, of: VF}
      - {label: "AR + MLP: VT", claimed: "100", run: lm, measure: sensitivity, of: VT}
      - {label: "AR + MLP: SVT", claimed: "99.3", run: lm, measure: sensitivity, of: SVT}
      - {label: "MVAR + MLP: NSR", claimed: "100", run: mvar_lm, measure: sensitivity, of: NSR}
      - {label: "MVAR + MLP: PVC", claimed: "100", run: mvar_lm, measure: sensitivity, of: PVC}
      - {label: "MVAR + MLP: APC", claimed: "99.3", run: mvar_lm, measure: sensitivity, of: APC}
      - {label: "MVAR + MLP: VT", claimed: "100", run: mvar_lm, measure: sensitivity, of: VT}
      - {label: "MVAR + MLP: SVT", claimed: "99.3", run: mvar_lm, measure: sensitivity, of: SVT}
  - {kind: convergence, caption: "LM against Rprop, on AR coefficients", runs: [lm, rprop]}
  - {kind: convergence, caption: "LM against Rprop, on MVAR coefficients", runs: [mvar_lm, mvar_rprop]}
  - {kind: sample, caption: Whose beats the classes are, runs: [qdf, mvar_lm, rhythms_qdf, rhythms_mvar_lm]}
plots:
  - {kind: mse, caption: "LM against Rprop, on AR coefficients", runs: [lm, rprop]}
