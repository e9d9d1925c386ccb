use crate::{error::Outcome, options::Request};
pub struct Raster {
    pub grid: crate::grid::Grid,
    pub population: Vec<catchment_units::Amount>,
    pub remarks: Vec<String>,
    pub warnings: Vec<String>,
}
pub fn read(_: &std::path::Path, _: Request, _: Option<geo::Rect>) -> Outcome<Raster> {
    Err("this format is not read yet".into())
}
