<labeling type="simple">
  <settings>
    <text-style fieldName="street" fontFamily="Arial" fontSize="7" fontSizeUnit="Point" fontWeight="50" textColor="58,66,78,255" textOpacity="1" allowHtml="0">
      <text-buffer bufferDraw="1" bufferSize="0.6" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.7" bufferJoinStyle="128"/>
    </text-style>
    <placement placement="3" placementFlags="9" priority="2" maxCurvedCharAngleIn="25" maxCurvedCharAngleOut="-25" layerType="LineGeometry"/>
    <rendering drawLabels="1" mergeLines="1" obstacle="0" scaleVisibility="1" scaleMin="0" scaleMax="15000"/>
  </settings>
</labeling>
