"""The models and outlines that come with hazatlas."""
