"""The files that jobs hand to each other, under work/."""
