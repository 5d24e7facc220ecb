<qgis version="3.22.0"><pipe><rasterrenderer type="paletted" band="1"><colorPalette>
<paletteEntry value="10" label="10 Grassland" color="#f0f0cd"/>
<paletteEntry value="20" label="20 Cropland" color="#e4d8a0"/>
<paletteEntry value="30" label="30 Scrub" color="#bac896"/>
<paletteEntry value="40" label="40 Woodland" color="#789e76"/>
<paletteEntry value="50" label="50 Wetland" color="#968cb2"/>
<paletteEntry value="60" label="60 Water" color="#5c688c"/>
</colorPalette></rasterrenderer></pipe></qgis>
