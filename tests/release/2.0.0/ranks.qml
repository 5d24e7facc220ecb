<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis maxScale="0" hasScaleBasedVisibilityFlag="0" minScale="1e+08" styleCategories="AllStyleCategories" version="3.22.16-Białowieża">
 <flags>
  <Identifiable>1</Identifiable>
  <Removable>1</Removable>
  <Searchable>1</Searchable>
  <Private>0</Private>
 </flags>
 <temporal enabled="0" fetchMode="0" mode="0">
  <fixedRange>
   <start></start>
   <end></end>
  </fixedRange>
 </temporal>
 <customproperties>
  <Option type="Map">
   <Option value="Value" type="QString" name="identify/format"/>
  </Option>
 </customproperties>
 <pipe-data-defined-properties>
  <Option type="Map">
   <Option value="" type="QString" name="name"/>
   <Option name="properties"/>
   <Option value="collection" type="QString" name="type"/>
  </Option>
 </pipe-data-defined-properties>
 <pipe>
  <provider>
   <resampling maxOversampling="2" enabled="false" zoomedOutResamplingMethod="nearestNeighbour" zoomedInResamplingMethod="nearestNeighbour"/>
  </provider>
  <rasterrenderer nodataColor="" classificationMax="8" opacity="1" alphaBand="-1" classificationMin="1" type="singlebandpseudocolor" band="1">
   <minMaxOrigin>
    <limits>None</limits>
    <extent>WholeRaster</extent>
    <statAccuracy>Estimated</statAccuracy>
    <cumulativeCutLower>0.02</cumulativeCutLower>
    <cumulativeCutUpper>0.98</cumulativeCutUpper>
    <stdDevFactor>2</stdDevFactor>
   </minMaxOrigin>
   <rastershader>
    <colorrampshader minimumValue="1" colorRampType="INTERPOLATED" classificationMode="1" labelPrecision="6" clip="0" maximumValue="8">
     <item value="1" label="1" color="#faf9ec" alpha="255"/>
     <item value="2" label="2" color="#e2eace" alpha="255"/>
     <item value="3" label="3" color="#d0dab1" alpha="255"/>
     <item value="4" label="4" color="#d0c498" alpha="255"/>
     <item value="5" label="5" color="#c5a887" alpha="255"/>
     <item value="6" label="6" color="#b1847e" alpha="255"/>
     <item value="7" label="7" color="#866471" alpha="255"/>
     <item value="8" label="8" color="#544464" alpha="255"/>
     <rampLegendSettings minimumLabel="" maximumLabel="" useContinuousLegend="0" suffix="" direction="0" orientation="2" prefix="">
      <numericFormat id="basic">
       <Option type="Map">
        <Option value="" type="QChar" name="decimal_separator"/>
        <Option value="6" type="int" name="decimals"/>
        <Option value="0" type="int" name="rounding_type"/>
        <Option value="false" type="bool" name="show_plus"/>
        <Option value="true" type="bool" name="show_thousand_separator"/>
        <Option value="false" type="bool" name="show_trailing_zeros"/>
        <Option value="" type="QChar" name="thousand_separator"/>
       </Option>
      </numericFormat>
     </rampLegendSettings>
    </colorrampshader>
   </rastershader>
  </rasterrenderer>
  <brightnesscontrast contrast="0" brightness="0" gamma="1"/>
  <huesaturation colorizeRed="255" saturation="0" grayscaleMode="0" colorizeOn="0" colorizeStrength="100" colorizeBlue="128" colorizeGreen="128" invertColors="0"/>
  <rasterresampler maxOversampling="2"/>
  <resamplingStage>resamplingFilter</resamplingStage>
 </pipe>
 <blendMode>0</blendMode>
</qgis>
<!-- Made by Ordinal Paths, and replaced with the raster. -->
