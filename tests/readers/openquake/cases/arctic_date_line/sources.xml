<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.4" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="made-up">
    <areaSource id="zone" name="Zone" tectonicRegion="Active Shallow Crust">
      <areaGeometry>
        <gml:Polygon>
          <gml:exterior>
            <gml:LinearRing>
              <gml:posList>177.5 77.9 -177.5 77.9 -177.0 78.5 178.0 78.6</gml:posList>
            </gml:LinearRing>
          </gml:exterior>
        </gml:Polygon>
        <upperSeismoDepth>0</upperSeismoDepth>
        <lowerSeismoDepth>25</lowerSeismoDepth>
      </areaGeometry>
      <magScaleRel>Leonard2014_SCR</magScaleRel>
      <ruptAspectRatio>1</ruptAspectRatio>
      <truncGutenbergRichterMFD aValue="3.2" bValue="1.0" minMag="4.6" maxMag="6.8"/>
      <nodalPlaneDist>
        <nodalPlane strike="45" dip="70" rake="90" probability="1"/>
      </nodalPlaneDist>
      <hypoDepthDist>
        <hypoDepth depth="12" probability="1"/>
      </hypoDepthDist>
    </areaSource>
    <simpleFaultSource id="fault" name="Fault" tectonicRegion="Active Shallow Crust">
      <simpleFaultGeometry>
        <gml:LineString>
          <gml:posList>179.0 77.6 -179.9 77.7 -178.8 77.72</gml:posList>
        </gml:LineString>
        <dip>65</dip>
        <upperSeismoDepth>0</upperSeismoDepth>
        <lowerSeismoDepth>16</lowerSeismoDepth>
      </simpleFaultGeometry>
      <magScaleRel>Leonard2014_Interplate</magScaleRel>
      <ruptAspectRatio>2</ruptAspectRatio>
      <truncGutenbergRichterMFD aValue="3.0" bValue="0.9" minMag="6.0" maxMag="7.0"/>
      <rake>-90</rake>
    </simpleFaultSource>
    <multiPointSource id="points" name="Points" tectonicRegion="Active Shallow Crust">
      <multiPointGeometry>
        <gml:posList>179.5 78.9 -179.5 78.9 176.5 78.95</gml:posList>
        <upperSeismoDepth>0</upperSeismoDepth>
        <lowerSeismoDepth>20</lowerSeismoDepth>
      </multiPointGeometry>
      <magScaleRel>WC1994</magScaleRel>
      <ruptAspectRatio>1</ruptAspectRatio>
      <multiMFD kind="incrementalMFD" size="3">
        <min_mag>5.1</min_mag>
        <bin_width>0.4</bin_width>
        <occurRates>4e-3 2e-3 6e-4 3e-3 1e-3 5e-3 2e-3 8e-4 3e-4</occurRates>
        <lengths>3 2 4</lengths>
      </multiMFD>
      <nodalPlaneDist>
        <nodalPlane strike="0" dip="90" rake="0" probability="0.5"/>
        <nodalPlane strike="120" dip="40" rake="90" probability="0.5"/>
      </nodalPlaneDist>
      <hypoDepthDist>
        <hypoDepth depth="9" probability="1"/>
      </hypoDepthDist>
    </multiPointSource>
  </sourceModel>
</nrml>
