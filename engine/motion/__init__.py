"""Accelerogram correction, oscillators and intensity measures (Massa et al. 2010)."""
