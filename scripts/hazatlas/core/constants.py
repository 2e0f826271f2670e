"""Physical constants."""

EARTH_RADIUS_KM = 6371.0
GRAVITY = 9.80665  # m/s2
