"""The health of stations, from raw files and without a study."""
