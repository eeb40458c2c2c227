"""Views of point sources and of waveform fits, shared by the kinds of study."""
