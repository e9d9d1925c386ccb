  <Layouts>
    <Layout name="Zones" units="mm" printResolution="300" worldFileMap="{00000000-0000-0000-0000-000000000001}">
      <PageCollection>
        <LayoutItem type="65638" position="0,0,mm" size="297,210,mm" visibility="1" opacity="1" background="true">
          <BackgroundColor red="255" green="255" blue="255" alpha="255"/>
        </LayoutItem>
      </PageCollection>
      <LayoutItem type="65639" id="map" uuid="{00000000-0000-0000-0000-000000000001}" position="10,24,mm" size="224,170,mm" zValue="1" visibility="1" opacity="1" background="true" frame="true" outlineWidthM="0.2,mm" keepLayerSet="false" drawCanvasItems="true">
        <FrameColor red="120" green="128" blue="136" alpha="255"/>
        <BackgroundColor red="255" green="255" blue="255" alpha="255"/>
        <Extent {{extent}}/>
        <LayerSet/>
      </LayoutItem>
      <LayoutItem type="65641" id="title" uuid="{00000000-0000-0000-0000-000000000002}" position="10,4,mm" size="277,10,mm" zValue="2" visibility="1" opacity="1" background="false" frame="false" halign="1" valign="128" labelText="{{title}}">
        <LabelFont description="Arial,18,-1,5,75,0,0,0,0,0" style=""/>
        <FontColor red="30" green="38" blue="48" alpha="255"/>
      </LayoutItem>
      <LayoutItem type="65641" id="notes" uuid="{00000000-0000-0000-0000-000000000003}" position="238,140,mm" size="54,54,mm" zValue="3" visibility="1" opacity="1" background="false" frame="false" halign="1" valign="64" labelText="{{notes}}">
        <LabelFont description="Arial,8,-1,5,50,0,0,0,0,0" style=""/>
        <FontColor red="30" green="38" blue="48" alpha="255"/>
      </LayoutItem>
      <LayoutItem type="65641" id="caveats" uuid="{00000000-0000-0000-0000-000000000007}" position="10,14.5,mm" size="277,9.5,mm" zValue="7" visibility="1" opacity="1" background="false" frame="false" halign="1" valign="32" labelText="{{caveats}}">
        <LabelFont description="Arial,8,-1,5,50,0,0,0,0,0" style=""/>
        <FontColor red="30" green="38" blue="48" alpha="255"/>
      </LayoutItem>
      <LayoutItem type="65641" id="credit" uuid="{00000000-0000-0000-0000-000000000004}" position="110,196,mm" size="124,6,mm" zValue="4" visibility="1" opacity="1" background="false" frame="false" halign="2" valign="32" labelText="{{credit}}">
        <LabelFont description="Arial,8,-1,5,50,0,0,0,0,0" style=""/>
        <FontColor red="30" green="38" blue="48" alpha="255"/>
      </LayoutItem>
      <LayoutItem type="65642" id="legend" uuid="{00000000-0000-0000-0000-000000000005}" map_uuid="{00000000-0000-0000-0000-000000000001}" position="237,24,mm" size="52,100,mm" zValue="5" visibility="1" opacity="1" background="true" frame="false" title="" resizeToContents="1" symbolWidth="6" symbolHeight="3.5" boxSpace="1.5" columnCount="1" fontColor="#1e2630">
        <BackgroundColor red="238" green="240" blue="234" alpha="255"/>
        <styles>
          <style name="subgroup" marginTop="3"><styleFont description="Arial,8,-1,5,75,0,0,0,0,0" style=""/></style>
          <style name="symbol" marginTop="1.5"/>
          <style name="symbolLabel" marginLeft="2"><styleFont description="Arial,7.5,-1,5,50,0,0,0,0,0" style=""/></style>
        </styles>
        <layer-tree-group>
{{legend}}        </layer-tree-group>
      </LayoutItem>
      <LayoutItem type="65646" id="scale bar" uuid="{00000000-0000-0000-0000-000000000006}" mapUuid="{00000000-0000-0000-0000-000000000001}" position="9,195,mm" size="60,9,mm" zValue="6" visibility="1" opacity="1" background="false" frame="false" style="Single Box" unitType="meters" unitLabel="{{unit}}" numMapUnitsPerScaleBarUnit="{{per_unit}}" numUnitsPerSegment="{{segment}}" numSegments="2" numSegmentsLeft="0" segmentSizeMode="0" height="1.5" labelBarSpace="1" boxContentSpace="1" outlineWidth="0.2">
        <text-style fontFamily="Arial" fontSize="8" fontSizeUnit="Point" textColor="30,38,48,255" textOpacity="1"/>
        <fillColor red="30" green="38" blue="48" alpha="255"/>
        <fillColor2 red="255" green="255" blue="255" alpha="255"/>
        <strokeColor red="30" green="38" blue="48" alpha="255"/>
      </LayoutItem>
    </Layout>
  </Layouts>
