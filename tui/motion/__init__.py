"""The screens of a motion study."""
