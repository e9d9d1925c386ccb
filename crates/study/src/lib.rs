//! The catchment pipeline as a library: one Study in, one Outcome out.
