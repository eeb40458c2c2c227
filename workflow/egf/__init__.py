"""Slip inversion with small events as Green's functions."""
