//! Reads planners' tables, GIS files and rasters into WGS 84.
