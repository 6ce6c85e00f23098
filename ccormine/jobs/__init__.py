"""Where and when chunks run: threads, checkpoints, shards and Dask."""
