"""Regional studies: moment tensors, subevents and slip from complete waveforms."""
