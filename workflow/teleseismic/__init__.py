"""The teleseismic study: the Kikuchi-Kanamori inversions, from raw records or from legacy files."""
