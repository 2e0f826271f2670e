<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <logicTree logicTreeID="tree">
    <logicTreeBranchSet branchSetID="set0" uncertaintyType="sourceModel">
      <logicTreeBranch branchID="zone_only">
        <uncertaintyModel>zone_only.xml</uncertaintyModel>
        <uncertaintyWeight>0.4</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="with_fault">
        <uncertaintyModel>zone_and_fault.xml</uncertaintyModel>
        <uncertaintyWeight>0.6</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet branchSetID="set1" uncertaintyType="extendModel" applyToBranches="with_fault">
      <logicTreeBranch branchID="swarm">
        <uncertaintyModel>swarm.xml</uncertaintyModel>
        <uncertaintyWeight>0.7</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="quiet">
        <uncertaintyModel>no_swarm.xml</uncertaintyModel>
        <uncertaintyWeight>0.3</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet branchSetID="set2" uncertaintyType="abGRAbsolute" applyToBranches="swarm quiet" applyToSources="fault">
      <logicTreeBranch branchID="slow">
        <uncertaintyModel>2.8 0.85</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="fast">
        <uncertaintyModel>3.7 0.9</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet branchSetID="set3" uncertaintyType="simpleFaultDipAbsolute" applyToBranches="slow fast" applyToSources="fault">
      <logicTreeBranch branchID="steep">
        <uncertaintyModel>85</uncertaintyModel>
        <uncertaintyWeight>0.6</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="gentle">
        <uncertaintyModel>55</uncertaintyModel>
        <uncertaintyWeight>0.4</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet branchSetID="set4" uncertaintyType="bGRRelative" applyToBranches="steep gentle zone_only" applyToTectonicRegionType="Active Shallow Crust">
      <logicTreeBranch branchID="b_low">
        <uncertaintyModel>-0.1</uncertaintyModel>
        <uncertaintyWeight>0.3</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="b_high">
        <uncertaintyModel>0.15</uncertaintyModel>
        <uncertaintyWeight>0.7</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet branchSetID="set5" uncertaintyType="maxMagGRRelative" applyToBranches="b_low b_high">
      <logicTreeBranch branchID="as_is">
        <uncertaintyModel>0.0</uncertaintyModel>
        <uncertaintyWeight>0.6</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="larger">
        <uncertaintyModel>0.33</uncertaintyModel>
        <uncertaintyWeight>0.4</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
