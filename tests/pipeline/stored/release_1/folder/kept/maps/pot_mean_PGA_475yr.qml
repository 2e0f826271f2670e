<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer band="1" opacity="1" alphaBand="-1" type="singlebandpseudocolor" classificationMin="0.0" classificationMax="0.4539984166622162">
      <minMaxOrigin>
        <limits>None</limits>
      </minMaxOrigin>
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.0" maximumValue="0.4539984166622162">
          <item value="0.0" color="#fcfdbf" alpha="255" label="0 g" />
          <item value="0.014187450520694256" color="#fceeb0" alpha="255" label="0.0142 g" />
          <item value="0.02837490104138851" color="#fde0a1" alpha="255" label="0.0284 g" />
          <item value="0.04256235156208277" color="#fed194" alpha="255" label="0.0426 g" />
          <item value="0.05674980208277702" color="#fec287" alpha="255" label="0.0567 g" />
          <item value="0.07093725260347128" color="#feb47b" alpha="255" label="0.0709 g" />
          <item value="0.08512470312416553" color="#fea571" alpha="255" label="0.0851 g" />
          <item value="0.09931215364485979" color="#fd9668" alpha="255" label="0.0993 g" />
          <item value="0.11349960416555405" color="#fb8761" alpha="255" label="0.113 g" />
          <item value="0.1276870546862483" color="#f9785d" alpha="255" label="0.128 g" />
          <item value="0.14187450520694256" color="#f4695c" alpha="255" label="0.142 g" />
          <item value="0.15606195572763681" color="#ee5b5e" alpha="255" label="0.156 g" />
          <item value="0.17024940624833107" color="#e55064" alpha="255" label="0.17 g" />
          <item value="0.18443685676902533" color="#db476a" alpha="255" label="0.184 g" />
          <item value="0.19862430728971958" color="#cf4070" alpha="255" label="0.199 g" />
          <item value="0.21281175781041384" color="#c23b75" alpha="255" label="0.213 g" />
          <item value="0.2269992083311081" color="#b5367a" alpha="255" label="0.227 g" />
          <item value="0.24118665885180235" color="#a8327d" alpha="255" label="0.241 g" />
          <item value="0.2553741093724966" color="#9b2e7f" alpha="255" label="0.255 g" />
          <item value="0.26956155989319086" color="#8e2a81" alpha="255" label="0.27 g" />
          <item value="0.2837490104138851" color="#812581" alpha="255" label="0.284 g" />
          <item value="0.2979364609345794" color="#752181" alpha="255" label="0.298 g" />
          <item value="0.31212391145527363" color="#681c81" alpha="255" label="0.312 g" />
          <item value="0.3263113619759679" color="#5c167f" alpha="255" label="0.326 g" />
          <item value="0.34049881249666214" color="#4f127b" alpha="255" label="0.34 g" />
          <item value="0.3546862630173564" color="#420f75" alpha="255" label="0.355 g" />
          <item value="0.36887371353805065" color="#341069" alpha="255" label="0.369 g" />
          <item value="0.3830611640587449" color="#271258" alpha="255" label="0.383 g" />
          <item value="0.39724861457943916" color="#1c1044" alpha="255" label="0.397 g" />
          <item value="0.4114360651001334" color="#120d31" alpha="255" label="0.411 g" />
          <item value="0.4256235156208277" color="#090720" alpha="255" label="0.426 g" />
          <item value="0.43981096614152193" color="#03030f" alpha="255" label="0.44 g" />
          <item value="0.4539984166622162" color="#000004" alpha="255" label="0.454 g" />
          <rampLegendSettings useContinuousLegend="1" orientation="2" minimumLabel="0 g" maximumLabel="0.454 g" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
