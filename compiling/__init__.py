"""Builds the model's busiest modules as machine code, with Cython. It runs on installing, and as `make compile`."""
