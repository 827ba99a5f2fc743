"""What all kernels share: types, validators, deadlines, vector loops and the pool of jobs."""
