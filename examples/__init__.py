"""Example studies, one module per kind."""
