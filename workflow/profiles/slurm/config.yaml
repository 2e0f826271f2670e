# hazatlas run europe -- --profile slurm      (see docs/cluster.md)
# Memory and time come from each rule's estimate, and double at each retry.
executor: slurm
jobs: 100 # queued or running at once
cores: 1 # of one job; the plug-in runs the tiles of a group one after another
retries: 2
keep-going: true
rerun-incomplete: true
rerun-triggers: [mtime] # as in profiles/default
scheduler: greedy # likewise
max-inventory-time: 0 # likewise
nolock: true # hazatlas has its own lock
latency-wait: 60 # seconds for another node's files to appear

# Tiles are sized to equal times of 20 to 120 s, so groups of equal counts take equal times. Each
# stage has a group of its own: a failed job discards the outputs of its whole group, and the curves
# are the dear ones.
groups:
  hazard_tile: hazard
  tree_tile: tree
  soil_tile: soil
  pot_tile: products
  ec8_tile: products
  risk_tile: products
  pot_quantiles_tile: quantile_products
  ec8_quantiles_tile: quantile_products
  risk_quantiles_tile: quantile_products
  uncertainty_tile: quantile_products
  disaggregation_tile: disaggregation
group-components:
  hazard: 2
  tree: 2
  soil: 4
  products: 60
  quantile_products: 20
  disaggregation: 2
