//! Zone polygons, layers, tables, a QGIS project and a report for an allotment.
