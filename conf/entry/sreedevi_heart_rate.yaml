description: Five moments of the heart rate into an MLP trained by Levenberg-Marquardt.
citation: >-
  Sreedevi and Anuradha, Classification of ECG and Identification of Cardiac Arrhythmias Using ANN, 2018
features: {moments: {source: heart_rate}}
# Of the 84% that is not tested, 16 parts validate.
classifier: {name: mlp_lm, hidden_layers: [20], validation_fraction: 0.1905}
