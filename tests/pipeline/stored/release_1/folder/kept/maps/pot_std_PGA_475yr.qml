<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer band="1" opacity="1" alphaBand="-1" type="singlebandpseudocolor" classificationMin="0.0" classificationMax="0.232370063662529">
      <minMaxOrigin>
        <limits>None</limits>
      </minMaxOrigin>
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.0" maximumValue="0.232370063662529">
          <item value="0.0" color="#fcfdbf" alpha="255" label="0 g" />
          <item value="0.007261564489454031" color="#fceeb0" alpha="255" label="0.00726 g" />
          <item value="0.014523128978908062" color="#fde0a1" alpha="255" label="0.0145 g" />
          <item value="0.021784693468362093" color="#fed194" alpha="255" label="0.0218 g" />
          <item value="0.029046257957816124" color="#fec287" alpha="255" label="0.029 g" />
          <item value="0.036307822447270155" color="#feb47b" alpha="255" label="0.0363 g" />
          <item value="0.043569386936724186" color="#fea571" alpha="255" label="0.0436 g" />
          <item value="0.05083095142617822" color="#fd9668" alpha="255" label="0.0508 g" />
          <item value="0.05809251591563225" color="#fb8761" alpha="255" label="0.0581 g" />
          <item value="0.06535408040508628" color="#f9785d" alpha="255" label="0.0654 g" />
          <item value="0.07261564489454031" color="#f4695c" alpha="255" label="0.0726 g" />
          <item value="0.07987720938399434" color="#ee5b5e" alpha="255" label="0.0799 g" />
          <item value="0.08713877387344837" color="#e55064" alpha="255" label="0.0871 g" />
          <item value="0.0944003383629024" color="#db476a" alpha="255" label="0.0944 g" />
          <item value="0.10166190285235643" color="#cf4070" alpha="255" label="0.102 g" />
          <item value="0.10892346734181046" color="#c23b75" alpha="255" label="0.109 g" />
          <item value="0.1161850318312645" color="#b5367a" alpha="255" label="0.116 g" />
          <item value="0.12344659632071853" color="#a8327d" alpha="255" label="0.123 g" />
          <item value="0.13070816081017256" color="#9b2e7f" alpha="255" label="0.131 g" />
          <item value="0.1379697252996266" color="#8e2a81" alpha="255" label="0.138 g" />
          <item value="0.14523128978908062" color="#812581" alpha="255" label="0.145 g" />
          <item value="0.15249285427853465" color="#752181" alpha="255" label="0.152 g" />
          <item value="0.15975441876798868" color="#681c81" alpha="255" label="0.16 g" />
          <item value="0.1670159832574427" color="#5c167f" alpha="255" label="0.167 g" />
          <item value="0.17427754774689674" color="#4f127b" alpha="255" label="0.174 g" />
          <item value="0.18153911223635077" color="#420f75" alpha="255" label="0.182 g" />
          <item value="0.1888006767258048" color="#341069" alpha="255" label="0.189 g" />
          <item value="0.19606224121525884" color="#271258" alpha="255" label="0.196 g" />
          <item value="0.20332380570471287" color="#1c1044" alpha="255" label="0.203 g" />
          <item value="0.2105853701941669" color="#120d31" alpha="255" label="0.211 g" />
          <item value="0.21784693468362093" color="#090720" alpha="255" label="0.218 g" />
          <item value="0.22510849917307496" color="#03030f" alpha="255" label="0.225 g" />
          <item value="0.232370063662529" color="#000004" alpha="255" label="0.232 g" />
          <rampLegendSettings useContinuousLegend="1" orientation="2" minimumLabel="0 g" maximumLabel="0.232 g" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
