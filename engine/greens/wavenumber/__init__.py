"""Complete seismograms of a layered, attenuating half-space by discrete wavenumbers."""
