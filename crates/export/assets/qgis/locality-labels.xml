<labeling type="rule-based">
  <rules key="locality-labels">
    <rule key="towns" description="Cities and towns" filter="&quot;kind&quot; IN ('city', 'town') AND (&quot;kind&quot; = 'city' OR coalesce(@map_scale, 0) &lt; 400000)">
      <settings>
        <text-style fieldName="name" fontFamily="Arial" fontSize="10" fontSizeUnit="Point" fontWeight="50" textColor="74,84,98,255" textOpacity="1" allowHtml="0">
          <text-buffer bufferDraw="1" bufferSize="0.6" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.7" bufferJoinStyle="128"/>
        </text-style>
        <placement placement="0" dist="0" priority="8" layerType="PointGeometry"/>
        <rendering drawLabels="1" obstacle="0"/>
      </settings>
    </rule>
    <rule key="villages" description="Villages" filter="&quot;kind&quot; IN ('village')" scalemaxdenom="150000">
      <settings>
        <text-style fieldName="name" fontFamily="Arial" fontSize="7.5" fontSizeUnit="Point" fontWeight="50" textColor="74,84,98,255" textOpacity="1" allowHtml="0">
          <text-buffer bufferDraw="1" bufferSize="0.6" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.7" bufferJoinStyle="128"/>
        </text-style>
        <placement placement="0" dist="0" priority="3" layerType="PointGeometry"/>
        <rendering drawLabels="1" obstacle="0"/>
      </settings>
    </rule>
    <rule key="smaller" description="Smaller places, close up" filter="&quot;kind&quot; IN ('suburb', 'hamlet', 'neighbourhood')" scalemaxdenom="60000">
      <settings>
        <text-style fieldName="name" fontFamily="Arial" fontSize="7" fontSizeUnit="Point" fontWeight="50" textColor="74,84,98,255" textOpacity="1" allowHtml="0">
          <text-buffer bufferDraw="1" bufferSize="0.6" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.7" bufferJoinStyle="128"/>
        </text-style>
        <placement placement="0" dist="0" priority="2" layerType="PointGeometry"/>
        <rendering drawLabels="1" obstacle="0"/>
      </settings>
    </rule>
  </rules>
</labeling>
