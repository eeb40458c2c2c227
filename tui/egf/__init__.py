"""The screens of an egf study."""
