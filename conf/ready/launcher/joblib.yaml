# One job for each core. Jobs differ widely in length, so they are handed out singly.
n_jobs: -1
batch_size: "1"
