description: As martis, with each column of the residual standardised before PCA.
citation: >-
  Martis, Chakraborty and Ray, A two-stage mechanism for registration and classification of ECG using
  Gaussian mixture model, 2009
resampling: fft
features: {lp_residual: {order: 3}}
transform: {scale: standard, pca: 12}
classifier: {name: gmm, n_components: 2}
