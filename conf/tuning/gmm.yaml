# @package _global_
# An example of a search: ecgbench run -m +tuning=gmm
defaults:
  - override /protocol: validation
  - override /features: [intervals, rr]
  - override /classifier: gmm
  - override /hydra/sweeper: optuna

hydra:
  sweeper:
    sampler: {seed: 0}
    n_trials: 20
    params:
      classifier.n_components: range(1, 12)
      classifier.priors: choice(equal, empirical)
