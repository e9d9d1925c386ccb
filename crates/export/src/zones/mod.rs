//! Zone geometry.
#![allow(unused, missing_docs)]
use catchment_units::{CenterId, LonLat, Meters};

/// An outer ring, then its holes. Rings that are given may run either way, closed or not.
pub type Polygon = Vec<Vec<LonLat>>;

/// What is at a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum SiteKind {
    /// A demand point. It lies inside the zone of its label.
    Inhabited,
    /// A center.
    Center,
    /// A sample of a street or river bank, which guides borders where nobody lives.
    Filler,
}

/// A place that takes a label.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Site {
    pub position: LonLat,
    pub kind: SiteKind,
}
impl Site {
    pub fn new(position: LonLat, kind: SiteKind) -> Self {
        Self { position, kind }
    }
}

/// The ground that zones divide.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Area<'a> {
    /// All of these polygons, which may overlap or be slightly invalid.
    Boundary(&'a [Polygon]),
    /// An outline this far around the sites; 120 m suits street samples up to 150 m apart.
    Around(Meters),
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Zone {
    pub center: CenterId,
    pub polygons: Vec<Polygon>,
}
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Zones(Vec<Zone>);
impl Zones {
    pub fn iter(&self) -> std::slice::Iter<'_, Zone> {
        self.0.iter()
    }
}

pub struct Mesh;
impl Mesh {
    pub fn new(sites: &[Site], area: Area<'_>) -> Self {
        todo!()
    }
    /// `labels` has one entry per site.
    pub fn zones(&self, labels: &[Option<CenterId>]) -> Zones {
        todo!()
    }
    /// Sorted pairs of site indices, the smaller first.
    pub fn neighbours(&self) -> Vec<(u32, u32)> {
        todo!()
    }
}
pub struct Blocks;
impl Blocks {
    /// Each block is a list of polygons.
    pub fn new(blocks: &[impl AsRef<[Polygon]>]) -> Self {
        todo!()
    }
    pub fn zones(&self, labels: &[Option<CenterId>]) -> Zones {
        todo!()
    }
    pub fn neighbours(&self) -> Vec<(u32, u32)> {
        todo!()
    }
}
