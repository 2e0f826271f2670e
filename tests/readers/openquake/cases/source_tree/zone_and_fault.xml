<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.4" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="made-up">
    <areaSource id="zone" name="Zone" tectonicRegion="Active Shallow Crust">
      <areaGeometry>
        <gml:Polygon>
          <gml:exterior>
            <gml:LinearRing>
              <gml:posList>28.0 40.0 28.5 40.0 28.55 40.35 28.0 40.4</gml:posList>
            </gml:LinearRing>
          </gml:exterior>
        </gml:Polygon>
        <upperSeismoDepth>0</upperSeismoDepth>
        <lowerSeismoDepth>18</lowerSeismoDepth>
      </areaGeometry>
      <magScaleRel>WC1994</magScaleRel>
      <ruptAspectRatio>1</ruptAspectRatio>
      <truncGutenbergRichterMFD aValue="3.3" bValue="1.0" minMag="5.0" maxMag="6.6"/>
      <nodalPlaneDist>
        <nodalPlane strike="80" dip="90" rake="0" probability="1"/>
      </nodalPlaneDist>
      <hypoDepthDist>
        <hypoDepth depth="9" probability="1"/>
      </hypoDepthDist>
    </areaSource>
    <simpleFaultSource id="fault" name="Fault" tectonicRegion="Active Shallow Crust">
      <simpleFaultGeometry>
        <gml:LineString>
          <gml:posList>28.0 40.55 28.6 40.6</gml:posList>
        </gml:LineString>
        <dip>80</dip>
        <upperSeismoDepth>0</upperSeismoDepth>
        <lowerSeismoDepth>14</lowerSeismoDepth>
      </simpleFaultGeometry>
      <magScaleRel>WC1994</magScaleRel>
      <ruptAspectRatio>2</ruptAspectRatio>
      <truncGutenbergRichterMFD aValue="3.1" bValue="0.85" minMag="6.0" maxMag="7.0"/>
      <rake>180</rake>
    </simpleFaultSource>
  </sourceModel>
</nrml>
