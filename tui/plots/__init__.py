"""Pictures for the terminal. Each is a rich renderable, so screens and `asperity show` share them."""
