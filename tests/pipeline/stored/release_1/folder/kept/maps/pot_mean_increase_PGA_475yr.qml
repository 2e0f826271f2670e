<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer band="1" opacity="1" alphaBand="-1" type="singlebandpseudocolor" classificationMin="60.08412170410156" classificationMax="61.204261779785156">
      <minMaxOrigin>
        <limits>None</limits>
      </minMaxOrigin>
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="60.08412170410156" maximumValue="61.204261779785156">
          <item value="60.08412170410156" color="#440154" alpha="255" label="60.1 %" />
          <item value="60.119126081466675" color="#470d60" alpha="255" label="60.1 %" />
          <item value="60.15413045883179" color="#48186a" alpha="255" label="60.2 %" />
          <item value="60.1891348361969" color="#482374" alpha="255" label="60.2 %" />
          <item value="60.22413921356201" color="#472d7b" alpha="255" label="60.2 %" />
          <item value="60.259143590927124" color="#453781" alpha="255" label="60.3 %" />
          <item value="60.294147968292236" color="#424086" alpha="255" label="60.3 %" />
          <item value="60.32915234565735" color="#3e4989" alpha="255" label="60.3 %" />
          <item value="60.36415672302246" color="#3b528b" alpha="255" label="60.4 %" />
          <item value="60.39916110038757" color="#375b8d" alpha="255" label="60.4 %" />
          <item value="60.434165477752686" color="#33638d" alpha="255" label="60.4 %" />
          <item value="60.4691698551178" color="#2f6b8e" alpha="255" label="60.5 %" />
          <item value="60.50417423248291" color="#2c728e" alpha="255" label="60.5 %" />
          <item value="60.53917860984802" color="#297a8e" alpha="255" label="60.5 %" />
          <item value="60.574182987213135" color="#26828e" alpha="255" label="60.6 %" />
          <item value="60.60918736457825" color="#23898e" alpha="255" label="60.6 %" />
          <item value="60.64419174194336" color="#21918c" alpha="255" label="60.6 %" />
          <item value="60.67919611930847" color="#1f988b" alpha="255" label="60.7 %" />
          <item value="60.714200496673584" color="#1fa088" alpha="255" label="60.7 %" />
          <item value="60.749204874038696" color="#22a785" alpha="255" label="60.7 %" />
          <item value="60.78420925140381" color="#28ae80" alpha="255" label="60.8 %" />
          <item value="60.81921362876892" color="#32b67a" alpha="255" label="60.8 %" />
          <item value="60.85421800613403" color="#3fbc73" alpha="255" label="60.9 %" />
          <item value="60.889222383499146" color="#4ec36b" alpha="255" label="60.9 %" />
          <item value="60.92422676086426" color="#5ec962" alpha="255" label="60.9 %" />
          <item value="60.95923113822937" color="#70cf57" alpha="255" label="61 %" />
          <item value="60.99423551559448" color="#84d44b" alpha="255" label="61 %" />
          <item value="61.029239892959595" color="#98d83e" alpha="255" label="61 %" />
          <item value="61.06424427032471" color="#addc30" alpha="255" label="61.1 %" />
          <item value="61.09924864768982" color="#c2df23" alpha="255" label="61.1 %" />
          <item value="61.13425302505493" color="#d8e219" alpha="255" label="61.1 %" />
          <item value="61.169257402420044" color="#ece51b" alpha="255" label="61.2 %" />
          <item value="61.204261779785156" color="#fde725" alpha="255" label="61.2 %" />
          <rampLegendSettings useContinuousLegend="1" orientation="2" minimumLabel="60.1 %" maximumLabel="61.2 %" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
