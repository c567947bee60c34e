description: Five moments of the beat into learning vector quantisation.
citation: >-
  Sreedevi and Anuradha, Classification of ECG and Identification of Cardiac Arrhythmias Using ANN, 2018
features: {moments: {source: beat}}
classifier: {name: lvq}
