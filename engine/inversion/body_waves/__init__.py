"""What only teleseismic inversions need: gathers, their screening and alignment, and the legacy rules."""
