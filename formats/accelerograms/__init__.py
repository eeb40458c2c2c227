"""The strong-motion agencies' file formats, one to a module."""
