<labeling type="simple">
  <settings>
    <text-style fieldName="{{text}}" isExpression="1" fontFamily="Arial" fontSize="8" fontSizeUnit="Point" fontWeight="75" textColor="30,38,48,255" textOpacity="1" allowHtml="0">
      <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.85" bufferJoinStyle="128"/>
    </text-style>
    <text-format autoWrapLength="22" useMaxLineLengthForAutoWrap="1" multilineAlign="3"/>
    <placement placement="0" dist="3.5" distUnits="MM" priority="10" layerType="PointGeometry"/>
    <rendering drawLabels="1" obstacle="0"/>
  </settings>
</labeling>
