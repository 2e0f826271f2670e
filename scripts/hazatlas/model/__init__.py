"""Sources, magnitudes and logic trees: types only, with no file format."""
