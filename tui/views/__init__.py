"""What a screen is made of, and the views that belong to no one kind of study."""
