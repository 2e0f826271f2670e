"""The earthquakes behind a hazard value, by magnitude, distance, epsilon and source."""
