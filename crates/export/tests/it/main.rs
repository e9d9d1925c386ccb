//! Tests of the public API, held to independent readers and plain algorithms.

mod blocks;
mod coverage;
mod figures;
mod files;
mod folder;
mod mesh;
mod town;
