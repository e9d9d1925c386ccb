    <maplayer type="vector" geometry="{{geometry}}" wkbType="{{type}}" labelsEnabled="{{labelled}}">
      <id>{{id}}</id>
      <datasource>{{source}}</datasource>
      <layername>{{name}}</layername>
      <attribution href="https://www.openstreetmap.org/copyright">{{credit}}</attribution>
      <srs>
        <spatialrefsys>
          <proj4>+proj=longlat +datum=WGS84 +no_defs</proj4>
          <srid>4326</srid>
          <authid>EPSG:4326</authid>
          <description>WGS 84</description>
          <geographicflag>true</geographicflag>
        </spatialrefsys>
      </srs>
      <provider encoding="UTF-8">ogr</provider>
{{style}}    </maplayer>
