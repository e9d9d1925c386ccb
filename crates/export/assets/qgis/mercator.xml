<spatialrefsys>
  <proj4>+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0=0 +x_0=0 +y_0=0 +k=1 +units=m +nadgrids=@null +wktext +no_defs</proj4>
  <srid>3857</srid>
  <authid>EPSG:3857</authid>
  <description>WGS 84 / Pseudo-Mercator</description>
  <geographicflag>false</geographicflag>
</spatialrefsys>
