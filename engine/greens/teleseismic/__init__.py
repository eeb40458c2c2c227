"""Teleseismic body waves: plane waves through layers at each end of a ray."""
