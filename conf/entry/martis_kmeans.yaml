description: Twelve principal components of the linear-prediction residual into k-means.
citation: >-
  Martis, Chakraborty and Ray, A two-stage mechanism for registration and classification of ECG using
  Gaussian mixture model, 2009
resampling: fft
features: {lp_residual: {order: 3}}
# The columns share one unit, so PCA sees their own variances.
transform: {scale: none, pca: 12}
classifier: {name: kmeans}
