"""The views of any slip inversion."""
