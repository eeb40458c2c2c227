"""Slip on a fault: multi-window, non-negative inversion behind a front of constant speed."""
