<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <logicTree logicTreeID="tree">
    <logicTreeBranchSet branchSetID="set0" uncertaintyType="gmpeModel" applyToTectonicRegionType="Subduction Interface">
      <logicTreeBranch branchID="ZhaoEtAl2006SInter">
        <uncertaintyModel>ZhaoEtAl2006SInter</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="YoungsEtAl1997SInter">
        <uncertaintyModel>YoungsEtAl1997SInter</uncertaintyModel>
        <uncertaintyWeight>0.3</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="LinLee2008SInter">
        <uncertaintyModel>LinLee2008SInter</uncertaintyModel>
        <uncertaintyWeight>0.2</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet branchSetID="set1" uncertaintyType="gmpeModel" applyToTectonicRegionType="Subduction IntraSlab">
      <logicTreeBranch branchID="ZhaoEtAl2006SSlab">
        <uncertaintyModel>ZhaoEtAl2006SSlab</uncertaintyModel>
        <uncertaintyWeight>0.6</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore2003SSlab">
        <uncertaintyModel>AtkinsonBoore2003SSlab</uncertaintyModel>
        <uncertaintyWeight>0.4</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
