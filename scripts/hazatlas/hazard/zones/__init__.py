"""The fast route of area and point sources."""
