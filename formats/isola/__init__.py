"""ISOLA's run folder: its records, control files and outputs."""
