"""Site response, and hazard at the surface (Barani & Spallarossa 2016)."""
