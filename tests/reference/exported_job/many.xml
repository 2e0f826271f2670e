<nrml xmlns="http://openquake.org/xmlns/nrml/0.4" xmlns:gml="http://www.opengis.net/gml">
<sourceModel>
<pointSource id="point" name="point" tectonicRegion="Active Shallow Crust">
<pointGeometry><gml:Point><gml:pos>10.2 45.1</gml:pos></gml:Point>
<upperSeismoDepth>0</upperSeismoDepth>
<lowerSeismoDepth>20</lowerSeismoDepth></pointGeometry>
<truncGutenbergRichterMFD aValue="4" bValue="1" minMag="5" maxMag="7"/>
<magScaleRel>WC1994</magScaleRel>
<ruptAspectRatio>1.5</ruptAspectRatio>
<nodalPlaneDist><nodalPlane strike="10" dip="60" rake="90" probability="1"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth depth="8" probability="1"/></hypoDepthDist>
</pointSource>
<pointSource id="east" name="east" tectonicRegion="Active Shallow Crust">
<pointGeometry><gml:Point><gml:pos>10.5 45.0</gml:pos></gml:Point>
<upperSeismoDepth>0</upperSeismoDepth>
<lowerSeismoDepth>20</lowerSeismoDepth></pointGeometry>
<truncGutenbergRichterMFD aValue="4" bValue="1" minMag="5" maxMag="7"/>
<magScaleRel>WC1994</magScaleRel>
<ruptAspectRatio>1.5</ruptAspectRatio>
<nodalPlaneDist><nodalPlane strike="10" dip="60" rake="90" probability="1"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth depth="8" probability="1"/></hypoDepthDist>
</pointSource>
</sourceModel>
</nrml>
