"""The science: arrays in, frozen dataclasses out. No files, no terminal, no settings."""
