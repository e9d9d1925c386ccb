<labeling type="simple">
  <settings>
    <text-style fieldName="{{text}}" isExpression="1" fontFamily="Arial" fontSize="8" fontSizeUnit="Point" fontWeight="75" textColor="30,38,48,255" textOpacity="1" multilineHeight="0.95" allowHtml="0">
      <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.85" bufferJoinStyle="128"/>
    </text-style>
    <text-format autoWrapLength="18" useMaxLineLengthForAutoWrap="1" multilineAlign="1"/>
    <placement placement="4" priority="6" centroidInside="1" polygonPlacementFlags="2" layerType="PolygonGeometry"/>
    <rendering drawLabels="1" labelPerPart="0" obstacle="0"/>
  </settings>
</labeling>
