<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.4" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="made-up">
    <areaSource id="horseshoe" name="Horseshoe" tectonicRegion="Active Shallow Crust">
      <areaGeometry>
        <gml:Polygon>
          <gml:exterior>
            <gml:LinearRing>
              <gml:posList>22.0 38.0 22.0 38.7 22.3 38.7 22.3 38.25 22.7 38.25 22.7 38.7 23.0 38.7 23.0 38.0</gml:posList>
            </gml:LinearRing>
          </gml:exterior>
        </gml:Polygon>
        <upperSeismoDepth>0</upperSeismoDepth>
        <lowerSeismoDepth>20</lowerSeismoDepth>
      </areaGeometry>
      <magScaleRel>WC1994</magScaleRel>
      <ruptAspectRatio>1.5</ruptAspectRatio>
      <truncGutenbergRichterMFD aValue="3.9" bValue="1.0" minMag="4.8" maxMag="7.13"/>
      <nodalPlaneDist>
        <nodalPlane strike="110" dip="45" rake="-90" probability="0.7"/>
        <nodalPlane strike="30" dip="90" rake="0" probability="0.3"/>
      </nodalPlaneDist>
      <hypoDepthDist>
        <hypoDepth depth="6" probability="0.4"/>
        <hypoDepth depth="13" probability="0.6"/>
      </hypoDepthDist>
    </areaSource>
  </sourceModel>
</nrml>
