# Enough for any built-in pipeline on MIT-BIH. Add hydra.launcher.partition and .account as your cluster asks.
timeout_min: 120
cpus_per_task: ${threads}
mem_gb: 8
array_parallelism: 64
