"""From raw files to ground velocity: what the regional, teleseismic and egf studies share."""
