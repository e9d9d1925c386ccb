<labeling type="rule-based">
  <rules key="center-labels">
    <rule key="keep-clear" description="Keeps other labels off the centers">
      <settings>
        <text-style fieldName="center_id"/>
        <placement placement="0" layerType="PointGeometry"/>
        <rendering drawLabels="0" obstacle="1" obstacleFactor="2"/>
      </settings>
    </rule>
    <rule key="load" description="Load and capacity, close up" scalemaxdenom="50000">
      <settings>
        <text-style fieldName="{{text}}" isExpression="1" fontFamily="Arial" fontSize="8" fontSizeUnit="Point" fontWeight="50" textColor="30,38,48,255" textOpacity="1" allowHtml="0">
          <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.85" bufferJoinStyle="128"/>
        </text-style>
        <placement placement="6" offsetType="1" dist="0.4" distUnits="MM" priority="5" predefinedPositionOrder="R,L,TR,BR,TL,BL,T,B" layerType="PointGeometry"/>
        <rendering drawLabels="1" obstacle="0"/>
      </settings>
    </rule>
  </rules>
</labeling>
