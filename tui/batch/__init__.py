"""The screens of a batch."""
