"""Layered models, geodesy and one-dimensional rays."""
