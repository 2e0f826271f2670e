name: kept
grid: {bounds: [13.2, 42.2, 13.6, 42.6], spacing: 0.2, tile_size: 2, mask: [Italy]}
sites: sites.csv
imts: [PGA]
return_periods: [475]
percentiles: [84]
products: [pot]
vs30: 500
model: {ground_motion: BindiEtAl2011}
export: {workbook: false}
tables: {decimal: ","}
