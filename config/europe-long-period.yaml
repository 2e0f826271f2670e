# The 10 s displacement, and TD from it (Faccioli & Villani 2009). Only two of the tree's models
# reach 10 s, so only active shallow sources count.
extends: europe
name: europe-long-period

sites: europe-long-period-sites.csv # without Bergen, which these sources do not cover
imts: [PGA]
return_periods: [475]
products: [ec8, figures]

ec8:
  long_period: true
  maps: [uhs, fit]

model:
  eshm13:
    regions: [Active Shallow Crust]
    # Enough periods to catch the peak of the pseudo-velocity spectrum.
    spectrum: [
      PGA, SA(0.1), SA(0.2), SA(0.3), SA(0.4), SA(0.5), SA(0.75), SA(1.0), SA(1.5), SA(2.0),
      SA(3.0), SA(4.0), SA(5.0), SA(7.5), SA(10.0),
    ]
    ground_motion:
      Active Shallow Crust:
        AkkarBommer2010: 0
        CauzziFaccioli2008: 0.5
        ChiouYoungs2008: 0.5
        ZhaoEtAl2006Asc: 0
