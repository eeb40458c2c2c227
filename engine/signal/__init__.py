"""Responses, filters, resampling, rotation and quality checks."""
