"""The station check on screen and in print."""
