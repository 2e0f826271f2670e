<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer band="1" opacity="1" alphaBand="-1" type="singlebandpseudocolor" classificationMin="0.0" classificationMax="0.8598000407218933">
      <minMaxOrigin>
        <limits>None</limits>
      </minMaxOrigin>
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.0" maximumValue="0.8598000407218933">
          <item value="0.0" color="#fcfdbf" alpha="255" label="0 g" />
          <item value="0.026868751272559166" color="#fceeb0" alpha="255" label="0.0269 g" />
          <item value="0.05373750254511833" color="#fde0a1" alpha="255" label="0.0537 g" />
          <item value="0.0806062538176775" color="#fed194" alpha="255" label="0.0806 g" />
          <item value="0.10747500509023666" color="#fec287" alpha="255" label="0.107 g" />
          <item value="0.13434375636279583" color="#feb47b" alpha="255" label="0.134 g" />
          <item value="0.161212507635355" color="#fea571" alpha="255" label="0.161 g" />
          <item value="0.18808125890791416" color="#fd9668" alpha="255" label="0.188 g" />
          <item value="0.21495001018047333" color="#fb8761" alpha="255" label="0.215 g" />
          <item value="0.2418187614530325" color="#f9785d" alpha="255" label="0.242 g" />
          <item value="0.26868751272559166" color="#f4695c" alpha="255" label="0.269 g" />
          <item value="0.2955562639981508" color="#ee5b5e" alpha="255" label="0.296 g" />
          <item value="0.32242501527071" color="#e55064" alpha="255" label="0.322 g" />
          <item value="0.34929376654326916" color="#db476a" alpha="255" label="0.349 g" />
          <item value="0.3761625178158283" color="#cf4070" alpha="255" label="0.376 g" />
          <item value="0.4030312690883875" color="#c23b75" alpha="255" label="0.403 g" />
          <item value="0.42990002036094666" color="#b5367a" alpha="255" label="0.43 g" />
          <item value="0.4567687716335058" color="#a8327d" alpha="255" label="0.457 g" />
          <item value="0.483637522906065" color="#9b2e7f" alpha="255" label="0.484 g" />
          <item value="0.5105062741786242" color="#8e2a81" alpha="255" label="0.511 g" />
          <item value="0.5373750254511833" color="#812581" alpha="255" label="0.537 g" />
          <item value="0.5642437767237425" color="#752181" alpha="255" label="0.564 g" />
          <item value="0.5911125279963017" color="#681c81" alpha="255" label="0.591 g" />
          <item value="0.6179812792688608" color="#5c167f" alpha="255" label="0.618 g" />
          <item value="0.64485003054142" color="#4f127b" alpha="255" label="0.645 g" />
          <item value="0.6717187818139791" color="#420f75" alpha="255" label="0.672 g" />
          <item value="0.6985875330865383" color="#341069" alpha="255" label="0.699 g" />
          <item value="0.7254562843590975" color="#271258" alpha="255" label="0.725 g" />
          <item value="0.7523250356316566" color="#1c1044" alpha="255" label="0.752 g" />
          <item value="0.7791937869042158" color="#120d31" alpha="255" label="0.779 g" />
          <item value="0.806062538176775" color="#090720" alpha="255" label="0.806 g" />
          <item value="0.8329312894493341" color="#03030f" alpha="255" label="0.833 g" />
          <item value="0.8598000407218933" color="#000004" alpha="255" label="0.86 g" />
          <rampLegendSettings useContinuousLegend="1" orientation="2" minimumLabel="0 g" maximumLabel="0.86 g" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
