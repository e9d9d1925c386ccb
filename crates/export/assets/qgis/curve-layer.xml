    <maplayer type="vector" geometry="No geometry" wkbType="NoGeometry">
      <id>catchment_site_curve</id>
      <datasource>./site-curve.csv</datasource>
      <layername>What each site gains</layername>
      <provider encoding="UTF-8">ogr</provider>
    </maplayer>
