description: Five moments of the beat into an MLP trained by variable-rate back-propagation.
citation: >-
  Sreedevi and Anuradha, Classification of ECG and Identification of Cardiac Arrhythmias Using ANN, 2018
features: {moments: {source: beat}}
# Of the 84% that is not tested, 16 parts validate.
classifier: {name: mlp_gdx, learning_rate: 0.9, hidden_layers: [20], validation_fraction: 0.1905}
