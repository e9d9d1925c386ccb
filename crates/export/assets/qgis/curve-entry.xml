    <layer-tree-layer id="catchment_site_curve" name="What each site gains" providerKey="ogr" source="./site-curve.csv" checked="Qt::Unchecked" expanded="0"/>
