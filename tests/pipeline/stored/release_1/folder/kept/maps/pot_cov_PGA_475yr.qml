<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer band="1" opacity="1" alphaBand="-1" type="singlebandpseudocolor" classificationMin="0.5116094946861267" classificationMax="0.5187868475914001">
      <minMaxOrigin>
        <limits>None</limits>
      </minMaxOrigin>
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.5116094946861267" maximumValue="0.5187868475914001">
          <item value="0.5116094946861267" color="#440154" alpha="255" label="0.512" />
          <item value="0.5118337869644165" color="#470d60" alpha="255" label="0.512" />
          <item value="0.5120580792427063" color="#48186a" alpha="255" label="0.512" />
          <item value="0.5122823715209961" color="#482374" alpha="255" label="0.512" />
          <item value="0.5125066637992859" color="#472d7b" alpha="255" label="0.513" />
          <item value="0.5127309560775757" color="#453781" alpha="255" label="0.513" />
          <item value="0.5129552483558655" color="#424086" alpha="255" label="0.513" />
          <item value="0.5131795406341553" color="#3e4989" alpha="255" label="0.513" />
          <item value="0.5134038329124451" color="#3b528b" alpha="255" label="0.513" />
          <item value="0.5136281251907349" color="#375b8d" alpha="255" label="0.514" />
          <item value="0.5138524174690247" color="#33638d" alpha="255" label="0.514" />
          <item value="0.5140767097473145" color="#2f6b8e" alpha="255" label="0.514" />
          <item value="0.5143010020256042" color="#2c728e" alpha="255" label="0.514" />
          <item value="0.514525294303894" color="#297a8e" alpha="255" label="0.515" />
          <item value="0.5147495865821838" color="#26828e" alpha="255" label="0.515" />
          <item value="0.5149738788604736" color="#23898e" alpha="255" label="0.515" />
          <item value="0.5151981711387634" color="#21918c" alpha="255" label="0.515" />
          <item value="0.5154224634170532" color="#1f988b" alpha="255" label="0.515" />
          <item value="0.515646755695343" color="#1fa088" alpha="255" label="0.516" />
          <item value="0.5158710479736328" color="#22a785" alpha="255" label="0.516" />
          <item value="0.5160953402519226" color="#28ae80" alpha="255" label="0.516" />
          <item value="0.5163196325302124" color="#32b67a" alpha="255" label="0.516" />
          <item value="0.5165439248085022" color="#3fbc73" alpha="255" label="0.517" />
          <item value="0.516768217086792" color="#4ec36b" alpha="255" label="0.517" />
          <item value="0.5169925093650818" color="#5ec962" alpha="255" label="0.517" />
          <item value="0.5172168016433716" color="#70cf57" alpha="255" label="0.517" />
          <item value="0.5174410939216614" color="#84d44b" alpha="255" label="0.517" />
          <item value="0.5176653861999512" color="#98d83e" alpha="255" label="0.518" />
          <item value="0.517889678478241" color="#addc30" alpha="255" label="0.518" />
          <item value="0.5181139707565308" color="#c2df23" alpha="255" label="0.518" />
          <item value="0.5183382630348206" color="#d8e219" alpha="255" label="0.518" />
          <item value="0.5185625553131104" color="#ece51b" alpha="255" label="0.519" />
          <item value="0.5187868475914001" color="#fde725" alpha="255" label="0.519" />
          <rampLegendSettings useContinuousLegend="1" orientation="2" minimumLabel="0.512" maximumLabel="0.519" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
