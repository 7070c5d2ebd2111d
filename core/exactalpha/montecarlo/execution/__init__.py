"""Where and how long a simulation runs: the pool, the cluster, the cache and the costs."""
