<labeling type="simple">
  <settings>
    <text-style fieldName="name" fontFamily="Arial" fontSize="8" fontSizeUnit="Point" fontWeight="50" textColor="70,110,145,255" textOpacity="1" allowHtml="0"/>
    <placement placement="4" priority="1" fitInPolygonOnly="1" polygonPlacementFlags="2" layerType="PolygonGeometry"/>
    <rendering drawLabels="1" obstacle="0"/>
  </settings>
</labeling>
