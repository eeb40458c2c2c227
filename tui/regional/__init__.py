"""The screens of a regional study."""
