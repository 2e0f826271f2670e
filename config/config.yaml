# The defaults: Italy. Your own file overrides them key by key; see docs/config.md.
name: italy # output goes to results/<name>/

grid: # null: sites only
  bounds: [6.0, 35.0, 19.0, 47.5] # west, south, east, north: outer edges of the cells
  spacing: 0.05 # degrees
  tile_size: null # cells a side; null: by their cost
  mask: [Italy] # country names, a vector file, or null

sites: sites.csv # name, lon, lat and optionally vs30; null: maps only
imts: [PGA, SA(1.0)] # those mapped and tabulated
return_periods: [50, 475, 2475] # years
percentiles: [95] # of the POT; the 95th is always there
quantiles: [] # over the logic tree, such as [0.16, 0.5, 0.84]
variance_return_periods: null # of the branch sets' shares; null: the one nearest 475 years
products: [pot, ec8, figures, atlas]
vs30: null # m/s; null: the model's rock
accuracy: standard # or fine, which is several times slower

model: {} # zones, rates, ground_motion; or job; or eshm13 or eshm20. Also plugins.

# Each of these has a default for every key; docs/config.md lists them.
figures: {}
ec8: {}
disaggregation: {}
risk: {}
structure: {}
soil: {}
tables: {}
export: {}
atlas: {}
