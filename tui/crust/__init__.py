"""The crustal model's screen."""
