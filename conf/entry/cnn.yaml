description: A small 1-D convolutional network on the first lead's waveform, with RR intervals. Looks ahead.
features:
  waveform: {before_s: 0.3, after_s: 0.4, points: 64}
  rr: {}
transform: {scale: none}
classifier: {name: cnn}
