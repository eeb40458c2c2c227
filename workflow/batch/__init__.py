"""Many studies in one run, and the table of their results."""
