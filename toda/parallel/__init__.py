"""Where work runs: pools of processes, and the threads of BLAS. Internal."""
