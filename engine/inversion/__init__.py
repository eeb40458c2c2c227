"""Solvers for point sources and for slip, and their uncertainty."""
