"""Arrival times with their station lists and start models: LOTOS, hypoDD, VELEST, QuakeML, Nordic and CSV."""
