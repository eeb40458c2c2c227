"""The screens of a teleseismic study."""
