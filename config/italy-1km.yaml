# Italy at about 1 km.
name: italy-1km
grid:
  spacing: 0.01
