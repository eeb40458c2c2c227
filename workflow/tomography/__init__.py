"""The tomography study: picks, locations, selection, the 1-D and 3-D models, and tests of resolution."""
