<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer band="1" opacity="1" alphaBand="-1" type="singlebandpseudocolor" classificationMin="203.17359924316406" classificationMax="207.04266357421875">
      <minMaxOrigin>
        <limits>None</limits>
      </minMaxOrigin>
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="203.17359924316406" maximumValue="207.04266357421875">
          <item value="203.17359924316406" color="#440154" alpha="255" label="203 %" />
          <item value="203.29450750350952" color="#470d60" alpha="255" label="203 %" />
          <item value="203.41541576385498" color="#48186a" alpha="255" label="203 %" />
          <item value="203.53632402420044" color="#482374" alpha="255" label="204 %" />
          <item value="203.6572322845459" color="#472d7b" alpha="255" label="204 %" />
          <item value="203.77814054489136" color="#453781" alpha="255" label="204 %" />
          <item value="203.89904880523682" color="#424086" alpha="255" label="204 %" />
          <item value="204.01995706558228" color="#3e4989" alpha="255" label="204 %" />
          <item value="204.14086532592773" color="#3b528b" alpha="255" label="204 %" />
          <item value="204.2617735862732" color="#375b8d" alpha="255" label="204 %" />
          <item value="204.38268184661865" color="#33638d" alpha="255" label="204 %" />
          <item value="204.5035901069641" color="#2f6b8e" alpha="255" label="205 %" />
          <item value="204.62449836730957" color="#2c728e" alpha="255" label="205 %" />
          <item value="204.74540662765503" color="#297a8e" alpha="255" label="205 %" />
          <item value="204.8663148880005" color="#26828e" alpha="255" label="205 %" />
          <item value="204.98722314834595" color="#23898e" alpha="255" label="205 %" />
          <item value="205.1081314086914" color="#21918c" alpha="255" label="205 %" />
          <item value="205.22903966903687" color="#1f988b" alpha="255" label="205 %" />
          <item value="205.34994792938232" color="#1fa088" alpha="255" label="205 %" />
          <item value="205.47085618972778" color="#22a785" alpha="255" label="205 %" />
          <item value="205.59176445007324" color="#28ae80" alpha="255" label="206 %" />
          <item value="205.7126727104187" color="#32b67a" alpha="255" label="206 %" />
          <item value="205.83358097076416" color="#3fbc73" alpha="255" label="206 %" />
          <item value="205.95448923110962" color="#4ec36b" alpha="255" label="206 %" />
          <item value="206.07539749145508" color="#5ec962" alpha="255" label="206 %" />
          <item value="206.19630575180054" color="#70cf57" alpha="255" label="206 %" />
          <item value="206.317214012146" color="#84d44b" alpha="255" label="206 %" />
          <item value="206.43812227249146" color="#98d83e" alpha="255" label="206 %" />
          <item value="206.5590305328369" color="#addc30" alpha="255" label="207 %" />
          <item value="206.67993879318237" color="#c2df23" alpha="255" label="207 %" />
          <item value="206.80084705352783" color="#d8e219" alpha="255" label="207 %" />
          <item value="206.9217553138733" color="#ece51b" alpha="255" label="207 %" />
          <item value="207.04266357421875" color="#fde725" alpha="255" label="207 %" />
          <rampLegendSettings useContinuousLegend="1" orientation="2" minimumLabel="203 %" maximumLabel="207 %" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
