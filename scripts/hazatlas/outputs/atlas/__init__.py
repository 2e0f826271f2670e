"""The page for exploring a run, which opens from disk."""
