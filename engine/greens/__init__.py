"""The Green's function provider interface and its providers."""
