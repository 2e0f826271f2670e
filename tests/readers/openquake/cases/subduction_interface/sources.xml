<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="made-up">
    <sourceGroup tectonicRegion="Subduction Interface">
      <complexFaultSource id="interface" name="Interface" tectonicRegion="Subduction Interface">
        <complexFaultGeometry>
          <faultTopEdge>
            <gml:LineString>
              <gml:posList>-72.9 -34.3 8 -72.5 -33.1 8 -72.45 -32.0 8</gml:posList>
            </gml:LineString>
          </faultTopEdge>
          <intermediateEdge>
            <gml:LineString>
              <gml:posList>-72.3 -34.4 22 -71.9 -33.2 22 -71.85 -32.0 22</gml:posList>
            </gml:LineString>
          </intermediateEdge>
          <faultBottomEdge>
            <gml:LineString>
              <gml:posList>-71.8 -34.5 50 -71.35 -33.25 50 -71.35 -32.0 48</gml:posList>
            </gml:LineString>
          </faultBottomEdge>
        </complexFaultGeometry>
        <magScaleRel>StrasserInterface</magScaleRel>
        <ruptAspectRatio>1.5</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="4.6" bValue="0.9" minMag="7.0" maxMag="8.6"/>
        <rake>90</rake>
      </complexFaultSource>
    </sourceGroup>
    <sourceGroup tectonicRegion="Subduction IntraSlab">
      <areaSource id="slab" name="Slab" tectonicRegion="Subduction IntraSlab">
        <areaGeometry>
          <gml:Polygon>
            <gml:exterior>
              <gml:LinearRing>
                <gml:posList>-71.2 -33.8 -70.4 -33.8 -70.4 -32.6 -71.2 -32.6</gml:posList>
              </gml:LinearRing>
            </gml:exterior>
          </gml:Polygon>
          <upperSeismoDepth>60</upperSeismoDepth>
          <lowerSeismoDepth>120</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>StrasserIntraslab</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="3.8" bValue="0.9" minMag="6.0" maxMag="7.6"/>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="60" rake="-90" probability="1"/>
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="75" probability="0.5"/>
          <hypoDepth depth="100" probability="0.5"/>
        </hypoDepthDist>
      </areaSource>
    </sourceGroup>
  </sourceModel>
</nrml>
