<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer band="1" opacity="1" alphaBand="-1" type="singlebandpseudocolor" classificationMin="105.77685546875" classificationMax="107.68930053710938">
      <minMaxOrigin>
        <limits>None</limits>
      </minMaxOrigin>
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="105.77685546875" maximumValue="107.68930053710938">
          <item value="105.77685546875" color="#440154" alpha="255" label="106 %" />
          <item value="105.83661937713623" color="#470d60" alpha="255" label="106 %" />
          <item value="105.89638328552246" color="#48186a" alpha="255" label="106 %" />
          <item value="105.95614719390869" color="#482374" alpha="255" label="106 %" />
          <item value="106.01591110229492" color="#472d7b" alpha="255" label="106 %" />
          <item value="106.07567501068115" color="#453781" alpha="255" label="106 %" />
          <item value="106.13543891906738" color="#424086" alpha="255" label="106 %" />
          <item value="106.19520282745361" color="#3e4989" alpha="255" label="106 %" />
          <item value="106.25496673583984" color="#3b528b" alpha="255" label="106 %" />
          <item value="106.31473064422607" color="#375b8d" alpha="255" label="106 %" />
          <item value="106.3744945526123" color="#33638d" alpha="255" label="106 %" />
          <item value="106.43425846099854" color="#2f6b8e" alpha="255" label="106 %" />
          <item value="106.49402236938477" color="#2c728e" alpha="255" label="106 %" />
          <item value="106.553786277771" color="#297a8e" alpha="255" label="107 %" />
          <item value="106.61355018615723" color="#26828e" alpha="255" label="107 %" />
          <item value="106.67331409454346" color="#23898e" alpha="255" label="107 %" />
          <item value="106.73307800292969" color="#21918c" alpha="255" label="107 %" />
          <item value="106.79284191131592" color="#1f988b" alpha="255" label="107 %" />
          <item value="106.85260581970215" color="#1fa088" alpha="255" label="107 %" />
          <item value="106.91236972808838" color="#22a785" alpha="255" label="107 %" />
          <item value="106.97213363647461" color="#28ae80" alpha="255" label="107 %" />
          <item value="107.03189754486084" color="#32b67a" alpha="255" label="107 %" />
          <item value="107.09166145324707" color="#3fbc73" alpha="255" label="107 %" />
          <item value="107.1514253616333" color="#4ec36b" alpha="255" label="107 %" />
          <item value="107.21118927001953" color="#5ec962" alpha="255" label="107 %" />
          <item value="107.27095317840576" color="#70cf57" alpha="255" label="107 %" />
          <item value="107.33071708679199" color="#84d44b" alpha="255" label="107 %" />
          <item value="107.39048099517822" color="#98d83e" alpha="255" label="107 %" />
          <item value="107.45024490356445" color="#addc30" alpha="255" label="107 %" />
          <item value="107.51000881195068" color="#c2df23" alpha="255" label="108 %" />
          <item value="107.56977272033691" color="#d8e219" alpha="255" label="108 %" />
          <item value="107.62953662872314" color="#ece51b" alpha="255" label="108 %" />
          <item value="107.68930053710938" color="#fde725" alpha="255" label="108 %" />
          <rampLegendSettings useContinuousLegend="1" orientation="2" minimumLabel="106 %" maximumLabel="108 %" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
