# The SHARE project's map set, and POT maps, from the 2013 European model. See docs/models.md.
name: europe

grid:
  # Cell centres fall on the published nodes, such as 22.8821, 40.6.
  bounds: [-31.4679, 34.45, 44.9321, 71.25]
  spacing: 0.1
  mask:
    within_zones: true
    countries: [
      Akrotiri Sovereign Base Area, Aland, Albania, Andorra, Austria, Belarus, Belgium,
      Bosnia and Herzegovina, Bulgaria, Croatia, Cyprus, Czechia, Denmark,
      Dhekelia Sovereign Base Area, Estonia, Faroe Islands, Finland, France, Germany, Gibraltar,
      Greece, Guernsey, Hungary, Iceland, Ireland, Isle of Man, Italy, Jersey, Kosovo, Latvia,
      Liechtenstein, Lithuania, Luxembourg, Malta, Moldova, Monaco, Montenegro, Netherlands,
      North Macedonia, Norway, Poland, Portugal, Republic of Serbia, Romania, Russia, San Marino,
      Slovakia, Slovenia, Spain, Sweden, Switzerland, Turkey, Ukraine, United Kingdom, Vatican,
    ]

sites: europe-sites.csv
imts: [PGA, SA(0.2), SA(1.0)]
return_periods: [95, 225, 475, 975, 2475, 5000]
products: [pot, ec8, figures, atlas]

ec8:
  maps: [ag, uhs, pgv, fit, ratio, intensity, k, scaling] # all but the Italian code's parameters

figures:
  projection: equal_area

model:
  eshm13:
    # Relative weights, here 5/7 and 2/7. The published third branch (0.3) is in europe-full.
    source_weights: {area: 0.5, faults: 0.2, smoothed: 0}
    truncation: 3
    reach_km: 200
    # Deep earthquakes are felt far. Their two ground-motion models hold to 551 and 630 km.
    reach_km_by_region: {Subduction Deep: 500}
    spectrum: [
      PGA, SA(0.1), SA(0.15), SA(0.2), SA(0.25), SA(0.3), SA(0.5), SA(0.75), SA(1.0), SA(2.0),
      SA(3.0), SA(4.0),
    ]
    # ESHM13's logic tree, as OpenQuake's tests state it.
    ground_motion:
      Active Shallow Crust:
        AkkarBommer2010: 0.35
        CauzziFaccioli2008: 0.35
        ChiouYoungs2008: 0.2
        ZhaoEtAl2006Asc: 0.1
      Stable Shallow Crust:
        AkkarBommer2010: 0.2
        CauzziFaccioli2008: 0.2
        ChiouYoungs2008: 0.2
        ToroEtAl2002SHARE: 0.2
        Campbell2003SHARE: 0.2
      Shield:
        ToroEtAl2002SHARE: 0.5
        Campbell2003SHARE: 0.5
      Volcanic:
        FaccioliEtAl2010: 1.0
      Subduction Interface:
        AtkinsonBoore2003SInter: 0.2
        LinLee2008SInter: 0.2
        YoungsEtAl1997SInter: 0.2
        ZhaoEtAl2006SInter: 0.4
      Subduction Inslab:
        AtkinsonBoore2003SSlab: 0.2
        LinLee2008SSlab: 0.2
        YoungsEtAl1997SSlab: 0.2
        ZhaoEtAl2006SSlab: 0.4
      Subduction Deep:
        LinLee2008SSlab: 0.6
        YoungsEtAl1997SSlab: 0.4
