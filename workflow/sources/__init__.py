"""What regional and teleseismic studies share: point-source settings, steering and results."""
