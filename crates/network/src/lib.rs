//! Road graphs, homes and tagged places from an OpenStreetMap extract.
