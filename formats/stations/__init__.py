"""Station metadata: coordinates, orientations and responses."""
