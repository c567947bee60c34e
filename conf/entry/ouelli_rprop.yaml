description: AR coefficients of one lead into an MLP trained by Rprop.
citation: >-
  Ouelli, Elhadadi, Aissaoui and Bouikhalene, Electrocardiogram Features Extraction and Classification for
  Arrhythmia Detection
preprocess: {fir_least_squares: {high_hz: 40}}
features: {ar: {order: 2}}
classifier: {name: mlp_rprop, hidden_layers: [20]}
