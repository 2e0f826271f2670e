<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer band="1" opacity="1" alphaBand="-1" type="singlebandpseudocolor" classificationMin="0.0" classificationMax="0.5835829377174377">
      <minMaxOrigin>
        <limits>None</limits>
      </minMaxOrigin>
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.0" maximumValue="0.5835829377174377">
          <item value="0.0" color="#fcfdbf" alpha="255" label="0 g" />
          <item value="0.01823696680366993" color="#fceeb0" alpha="255" label="0.0182 g" />
          <item value="0.03647393360733986" color="#fde0a1" alpha="255" label="0.0365 g" />
          <item value="0.05471090041100979" color="#fed194" alpha="255" label="0.0547 g" />
          <item value="0.07294786721467972" color="#fec287" alpha="255" label="0.0729 g" />
          <item value="0.09118483401834965" color="#feb47b" alpha="255" label="0.0912 g" />
          <item value="0.10942180082201958" color="#fea571" alpha="255" label="0.109 g" />
          <item value="0.1276587676256895" color="#fd9668" alpha="255" label="0.128 g" />
          <item value="0.14589573442935944" color="#fb8761" alpha="255" label="0.146 g" />
          <item value="0.16413270123302937" color="#f9785d" alpha="255" label="0.164 g" />
          <item value="0.1823696680366993" color="#f4695c" alpha="255" label="0.182 g" />
          <item value="0.20060663484036922" color="#ee5b5e" alpha="255" label="0.201 g" />
          <item value="0.21884360164403915" color="#e55064" alpha="255" label="0.219 g" />
          <item value="0.23708056844770908" color="#db476a" alpha="255" label="0.237 g" />
          <item value="0.255317535251379" color="#cf4070" alpha="255" label="0.255 g" />
          <item value="0.27355450205504894" color="#c23b75" alpha="255" label="0.274 g" />
          <item value="0.29179146885871887" color="#b5367a" alpha="255" label="0.292 g" />
          <item value="0.3100284356623888" color="#a8327d" alpha="255" label="0.31 g" />
          <item value="0.32826540246605873" color="#9b2e7f" alpha="255" label="0.328 g" />
          <item value="0.34650236926972866" color="#8e2a81" alpha="255" label="0.347 g" />
          <item value="0.3647393360733986" color="#812581" alpha="255" label="0.365 g" />
          <item value="0.3829763028770685" color="#752181" alpha="255" label="0.383 g" />
          <item value="0.40121326968073845" color="#681c81" alpha="255" label="0.401 g" />
          <item value="0.4194502364844084" color="#5c167f" alpha="255" label="0.419 g" />
          <item value="0.4376872032880783" color="#4f127b" alpha="255" label="0.438 g" />
          <item value="0.45592417009174824" color="#420f75" alpha="255" label="0.456 g" />
          <item value="0.47416113689541817" color="#341069" alpha="255" label="0.474 g" />
          <item value="0.4923981036990881" color="#271258" alpha="255" label="0.492 g" />
          <item value="0.510635070502758" color="#1c1044" alpha="255" label="0.511 g" />
          <item value="0.528872037306428" color="#120d31" alpha="255" label="0.529 g" />
          <item value="0.5471090041100979" color="#090720" alpha="255" label="0.547 g" />
          <item value="0.5653459709137678" color="#03030f" alpha="255" label="0.565 g" />
          <item value="0.5835829377174377" color="#000004" alpha="255" label="0.584 g" />
          <rampLegendSettings useContinuousLegend="1" orientation="2" minimumLabel="0 g" maximumLabel="0.584 g" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
