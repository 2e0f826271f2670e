<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer band="1" opacity="1" alphaBand="-1" type="singlebandpseudocolor" classificationMin="0.0" classificationMax="0.2835999131202698">
      <minMaxOrigin>
        <limits>None</limits>
      </minMaxOrigin>
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.0" maximumValue="0.2835999131202698">
          <item value="0.0" color="#fcfdbf" alpha="255" label="0 g" />
          <item value="0.00886249728500843" color="#fceeb0" alpha="255" label="0.00886 g" />
          <item value="0.01772499457001686" color="#fde0a1" alpha="255" label="0.0177 g" />
          <item value="0.02658749185502529" color="#fed194" alpha="255" label="0.0266 g" />
          <item value="0.03544998914003372" color="#fec287" alpha="255" label="0.0354 g" />
          <item value="0.04431248642504215" color="#feb47b" alpha="255" label="0.0443 g" />
          <item value="0.05317498371005058" color="#fea571" alpha="255" label="0.0532 g" />
          <item value="0.06203748099505901" color="#fd9668" alpha="255" label="0.062 g" />
          <item value="0.07089997828006744" color="#fb8761" alpha="255" label="0.0709 g" />
          <item value="0.07976247556507587" color="#f9785d" alpha="255" label="0.0798 g" />
          <item value="0.0886249728500843" color="#f4695c" alpha="255" label="0.0886 g" />
          <item value="0.09748747013509274" color="#ee5b5e" alpha="255" label="0.0975 g" />
          <item value="0.10634996742010117" color="#e55064" alpha="255" label="0.106 g" />
          <item value="0.1152124647051096" color="#db476a" alpha="255" label="0.115 g" />
          <item value="0.12407496199011803" color="#cf4070" alpha="255" label="0.124 g" />
          <item value="0.13293745927512646" color="#c23b75" alpha="255" label="0.133 g" />
          <item value="0.1417999565601349" color="#b5367a" alpha="255" label="0.142 g" />
          <item value="0.15066245384514332" color="#a8327d" alpha="255" label="0.151 g" />
          <item value="0.15952495113015175" color="#9b2e7f" alpha="255" label="0.16 g" />
          <item value="0.16838744841516018" color="#8e2a81" alpha="255" label="0.168 g" />
          <item value="0.1772499457001686" color="#812581" alpha="255" label="0.177 g" />
          <item value="0.18611244298517704" color="#752181" alpha="255" label="0.186 g" />
          <item value="0.19497494027018547" color="#681c81" alpha="255" label="0.195 g" />
          <item value="0.2038374375551939" color="#5c167f" alpha="255" label="0.204 g" />
          <item value="0.21269993484020233" color="#4f127b" alpha="255" label="0.213 g" />
          <item value="0.22156243212521076" color="#420f75" alpha="255" label="0.222 g" />
          <item value="0.2304249294102192" color="#341069" alpha="255" label="0.23 g" />
          <item value="0.23928742669522762" color="#271258" alpha="255" label="0.239 g" />
          <item value="0.24814992398023605" color="#1c1044" alpha="255" label="0.248 g" />
          <item value="0.2570124212652445" color="#120d31" alpha="255" label="0.257 g" />
          <item value="0.2658749185502529" color="#090720" alpha="255" label="0.266 g" />
          <item value="0.27473741583526134" color="#03030f" alpha="255" label="0.275 g" />
          <item value="0.2835999131202698" color="#000004" alpha="255" label="0.284 g" />
          <rampLegendSettings useContinuousLegend="1" orientation="2" minimumLabel="0 g" maximumLabel="0.284 g" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
