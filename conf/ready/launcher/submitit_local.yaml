# Starts every job at once, so it suits a trial of a small cluster sweep only.
timeout_min: 120
