<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.4" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="made-up">
    <simpleFaultSource id="bent" name="Bent fault" tectonicRegion="Active Shallow Crust">
      <simpleFaultGeometry>
        <gml:LineString>
          <gml:posList>13.0 42.0 13.25 42.0 13.42 42.13</gml:posList>
        </gml:LineString>
        <dip>50</dip>
        <upperSeismoDepth>1</upperSeismoDepth>
        <lowerSeismoDepth>15</lowerSeismoDepth>
      </simpleFaultGeometry>
      <magScaleRel>WC1994</magScaleRel>
      <ruptAspectRatio>1.5</ruptAspectRatio>
      <YoungsCoppersmithMFD minMag="5.6" bValue="0.9" characteristicMag="6.7" binWidth="0.2" totalMomentRate="4e16"/>
      <rake>90</rake>
    </simpleFaultSource>
    <characteristicFaultSource id="whole" name="Neighbour" tectonicRegion="Active Shallow Crust">
      <arbitraryMFD>
        <magnitudes>6.45 6.72</magnitudes>
        <occurRates>4e-4 2e-4</occurRates>
      </arbitraryMFD>
      <rake>-90</rake>
      <surface>
        <simpleFaultGeometry>
          <gml:LineString>
            <gml:posList>13.7 41.9 13.8 41.78 13.97 41.72</gml:posList>
          </gml:LineString>
          <dip>60</dip>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>13</lowerSeismoDepth>
        </simpleFaultGeometry>
      </surface>
    </characteristicFaultSource>
  </sourceModel>
</nrml>
