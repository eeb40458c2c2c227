"""The Textual app: the frame that hosts views, its dialogs, and the link to a running study."""
