<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="A zone, a fault and a point">
    <sourceGroup tectonicRegion="Active Shallow Crust">
      <areaSource id="Z" name="Zone &lt;b&gt;$one$&lt;/b&gt;" tectonicRegion="Active Shallow Crust">
        <areaGeometry>
          <gml:Polygon><gml:exterior><gml:LinearRing>
            <gml:posList>-9.4 38.4 -8.7 38.4 -8.6 39.0 -9.3 39.1</gml:posList>
          </gml:LinearRing></gml:exterior></gml:Polygon>
          <upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="3.6" bValue="1.0" minMag="4.6" maxMag="6.6"/>
        <nodalPlaneDist><nodalPlane probability="1" strike="30" dip="60" rake="-90"/></nodalPlaneDist>
        <hypoDepthDist><hypoDepth probability="1" depth="9"/></hypoDepthDist>
      </areaSource>
      <simpleFaultSource id="F" name="Fault" tectonicRegion="Active Shallow Crust">
        <simpleFaultGeometry>
          <gml:LineString><gml:posList>-8.95 38.45 -8.80 38.75 -8.72 39.05</gml:posList></gml:LineString>
          <dip>55</dip><upperSeismoDepth>1</upperSeismoDepth><lowerSeismoDepth>16</lowerSeismoDepth>
        </simpleFaultGeometry>
        <magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="3.3" bValue="0.9" minMag="6.2" maxMag="7.2"/>
        <rake>90</rake>
      </simpleFaultSource>
      <pointSource id="P" name="Point" tectonicRegion="Active Shallow Crust">
        <pointGeometry>
          <gml:Point><gml:pos>-9.6 38.6</gml:pos></gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="3.2" bValue="1.0" minMag="5.0" maxMag="7.0"/>
        <nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
        <hypoDepthDist><hypoDepth probability="1" depth="10"/></hypoDepthDist>
      </pointSource>
    </sourceGroup>
  </sourceModel>
</nrml>
