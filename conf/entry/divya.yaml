description: Five QRS and QT measurements into one Gaussian mixture per class.
citation: >-
  Divya and Karjigi, Arrhythmia Analysis and Classification using Gaussian Mixture Model
# The extractor does the paper's normalisation and Butterworth filtering itself.
features:
  intervals: {delineator: two_moving_averages, normalise: true, low_hz: 0.5, high_hz: 50}
classifier: {name: gmm, n_components: auto, priors: equal}
