"""Waveform files: miniSEED, SAC and the other formats that ObsPy reads."""
