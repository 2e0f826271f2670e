<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer band="1" opacity="1" alphaBand="-1" type="singlebandpseudocolor" classificationMin="2.2184958457946777" classificationMax="2.2563204765319824">
      <minMaxOrigin>
        <limits>None</limits>
      </minMaxOrigin>
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="2.2184958457946777" maximumValue="2.2563204765319824">
          <item value="2.2184958457946777" color="#440154" alpha="255" label="2.22" />
          <item value="2.2196778655052185" color="#470d60" alpha="255" label="2.22" />
          <item value="2.2208598852157593" color="#48186a" alpha="255" label="2.22" />
          <item value="2.2220419049263" color="#482374" alpha="255" label="2.22" />
          <item value="2.223223924636841" color="#472d7b" alpha="255" label="2.22" />
          <item value="2.2244059443473816" color="#453781" alpha="255" label="2.22" />
          <item value="2.2255879640579224" color="#424086" alpha="255" label="2.23" />
          <item value="2.226769983768463" color="#3e4989" alpha="255" label="2.23" />
          <item value="2.227952003479004" color="#3b528b" alpha="255" label="2.23" />
          <item value="2.2291340231895447" color="#375b8d" alpha="255" label="2.23" />
          <item value="2.2303160429000854" color="#33638d" alpha="255" label="2.23" />
          <item value="2.231498062610626" color="#2f6b8e" alpha="255" label="2.23" />
          <item value="2.232680082321167" color="#2c728e" alpha="255" label="2.23" />
          <item value="2.2338621020317078" color="#297a8e" alpha="255" label="2.23" />
          <item value="2.2350441217422485" color="#26828e" alpha="255" label="2.24" />
          <item value="2.2362261414527893" color="#23898e" alpha="255" label="2.24" />
          <item value="2.23740816116333" color="#21918c" alpha="255" label="2.24" />
          <item value="2.238590180873871" color="#1f988b" alpha="255" label="2.24" />
          <item value="2.2397722005844116" color="#1fa088" alpha="255" label="2.24" />
          <item value="2.2409542202949524" color="#22a785" alpha="255" label="2.24" />
          <item value="2.242136240005493" color="#28ae80" alpha="255" label="2.24" />
          <item value="2.243318259716034" color="#32b67a" alpha="255" label="2.24" />
          <item value="2.2445002794265747" color="#3fbc73" alpha="255" label="2.24" />
          <item value="2.2456822991371155" color="#4ec36b" alpha="255" label="2.25" />
          <item value="2.2468643188476562" color="#5ec962" alpha="255" label="2.25" />
          <item value="2.248046338558197" color="#70cf57" alpha="255" label="2.25" />
          <item value="2.249228358268738" color="#84d44b" alpha="255" label="2.25" />
          <item value="2.2504103779792786" color="#98d83e" alpha="255" label="2.25" />
          <item value="2.2515923976898193" color="#addc30" alpha="255" label="2.25" />
          <item value="2.25277441740036" color="#c2df23" alpha="255" label="2.25" />
          <item value="2.253956437110901" color="#d8e219" alpha="255" label="2.25" />
          <item value="2.2551384568214417" color="#ece51b" alpha="255" label="2.26" />
          <item value="2.2563204765319824" color="#fde725" alpha="255" label="2.26" />
          <rampLegendSettings useContinuousLegend="1" orientation="2" minimumLabel="2.22" maximumLabel="2.26" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
