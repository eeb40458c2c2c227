"""Layered crustal models: crustal.dat, .vz, model96 and CSV."""
