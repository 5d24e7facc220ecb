<qgis version="3.22.0"><pipe><rasterrenderer type="paletted" band="1"><colorPalette>
<paletteEntry value="1" label="1 Grassland" color="#f0f0cd"/>
<paletteEntry value="2" label="2 Cropland" color="#e4d8a0"/>
<paletteEntry value="3" label="3 Scrub" color="#bac896"/>
<paletteEntry value="4" label="4 Woodland" color="#789e76"/>
<paletteEntry value="5" label="5 Wetland" color="#968cb2"/>
<paletteEntry value="6" label="6 Water" color="#5c688c"/>
</colorPalette></rasterrenderer></pipe></qgis>
