"""Files that describe an earthquake."""
