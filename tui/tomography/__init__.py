"""The screens of a tomography study."""
