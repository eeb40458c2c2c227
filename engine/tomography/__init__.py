"""Local earthquake tomography: location, ray bending, node grids, the linear system, synthetic tests."""
