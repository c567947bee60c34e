direction: maximize
# A failed trial is recorded and the study goes on.
max_failure_rate: 1.0
