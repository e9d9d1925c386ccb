<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling|Fields|LayerConfiguration" labelsEnabled="{{labelled}}">
{{style}}</qgis>
