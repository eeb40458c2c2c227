"""Point sources: grid search, iterative deconvolution, and how far the answer can be trusted."""
