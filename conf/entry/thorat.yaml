description: HRV and nonlinear measures of eight RR intervals into one evolved formula per class.
citation: >-
  Thorat, Shirbahadurkar and Thorat, Classification of Cardiac Arrhythmia with Respect To ECG and HRV
  Signal, 2016
features: {hrv: {n_intervals: 8}, nonlinear: {n_intervals: 8}}
classifier: {name: gp, tournament: parsimony}
