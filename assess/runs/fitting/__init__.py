"""Where jobs are fitted: here, in child processes, or on a cluster."""
