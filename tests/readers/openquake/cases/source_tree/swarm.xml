<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.4" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="made-up">
    <pointSource id="north" name="Swarm" tectonicRegion="Volcanic">
      <pointGeometry>
        <gml:Point>
          <gml:pos>28.8 40.2</gml:pos>
        </gml:Point>
        <upperSeismoDepth>0</upperSeismoDepth>
        <lowerSeismoDepth>15</lowerSeismoDepth>
      </pointGeometry>
      <magScaleRel>WC1994</magScaleRel>
      <ruptAspectRatio>1</ruptAspectRatio>
      <truncGutenbergRichterMFD aValue="3.2" bValue="1.1" minMag="4.6" maxMag="6.0"/>
      <nodalPlaneDist>
        <nodalPlane strike="0" dip="60" rake="-90" probability="1"/>
      </nodalPlaneDist>
      <hypoDepthDist>
        <hypoDepth depth="6" probability="1"/>
      </hypoDepthDist>
    </pointSource>
    <pointSource id="south" name="Swarm" tectonicRegion="Volcanic">
      <pointGeometry>
        <gml:Point>
          <gml:pos>28.8 40.1</gml:pos>
        </gml:Point>
        <upperSeismoDepth>0</upperSeismoDepth>
        <lowerSeismoDepth>15</lowerSeismoDepth>
      </pointGeometry>
      <magScaleRel>WC1994</magScaleRel>
      <ruptAspectRatio>1</ruptAspectRatio>
      <truncGutenbergRichterMFD aValue="3.4" bValue="1.1" minMag="4.6" maxMag="6.0"/>
      <nodalPlaneDist>
        <nodalPlane strike="0" dip="60" rake="-90" probability="1"/>
      </nodalPlaneDist>
      <hypoDepthDist>
        <hypoDepth depth="6" probability="1"/>
      </hypoDepthDist>
    </pointSource>
  </sourceModel>
</nrml>
