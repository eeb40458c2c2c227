"""Moment tensors, time functions, trial grids and fault planes."""
