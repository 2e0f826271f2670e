"""Users' files, as the types of the layers above."""
