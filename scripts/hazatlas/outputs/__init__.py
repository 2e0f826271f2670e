"""Tables, GeoTIFFs, figures, exports, the atlas and the site report."""
