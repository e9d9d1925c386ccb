//! Tables and cost arrays on their way in.

use catchment_study::Input;
use numpy::{Element, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::job::Job;

/// Values that stand in for a file.
#[pyclass(frozen, name = "Values")]
pub struct TableArgument(pub catchment_study::Values);

#[derive(FromPyObject)]
enum ColumnArgument {
    /// Doubles, packed.
    Numbers(PyBackedBytes),
    Texts(Vec<String>),
}

#[derive(FromPyObject)]
enum CostArray<'py> {
    Doubles(PyReadonlyArray2<'py, f64>),
    Singles(PyReadonlyArray2<'py, f32>),
    Integers(PyReadonlyArray2<'py, i32>),
}

/// Ids, or how many there are if they count up from 0.
#[derive(FromPyObject)]
enum Ids {
    Counted(usize),
    Listed(Vec<String>),
}

impl Ids {
    fn texts(self) -> Box<dyn Iterator<Item = String> + Send> {
        match self {
            Self::Counted(count) => Box::new((0..count).map(|id| id.to_string())),
            Self::Listed(ids) => Box::new(ids.into_iter()),
        }
    }
}

#[pymethods]
impl TableArgument {
    #[new]
    fn new(
        columns: Vec<(String, ColumnArgument)>,
        geometries: Vec<Option<PyBackedBytes>>,
        crs: Option<&str>,
    ) -> Self {
        let mut values = catchment_study::Values::default().wkb(geometries);
        for (header, cells) in columns {
            values = match cells {
                ColumnArgument::Texts(texts) => values.texts(&header, texts),
                ColumnArgument::Numbers(bytes) => values
                    .numbers(&header, bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes)),
            };
        }
        Self(crs.into_iter().fold(values, catchment_study::Values::crs))
    }

    /// `costs` must be laid out row by row.
    #[staticmethod]
    fn matrix(
        demand_ids: Ids,
        center_ids: Ids,
        costs: CostArray<'_>,
        job: Job<'_>,
    ) -> PyResult<Self> {
        let ids = [demand_ids, center_ids];
        match costs {
            CostArray::Doubles(costs) => matrix(ids, &costs, &job),
            CostArray::Singles(costs) => matrix(ids, &costs, &job),
            CostArray::Integers(costs) => matrix(ids, &costs, &job),
        }
    }
}

fn matrix<T: Element + Copy + Into<f64>>(
    ids: [Ids; 2],
    costs: &PyReadonlyArray2<'_, T>,
    job: &Job<'_>,
) -> PyResult<TableArgument> {
    let ([demand_ids, center_ids], costs) = (ids.map(Ids::texts), costs.as_slice()?);
    job.run(|_| {
        Ok(TableArgument(catchment_study::Values::matrix_from(demand_ids, center_ids, costs)))
    })
}

#[pyfunction]
pub fn knows_crs(crs: &str) -> bool {
    catchment_study::Values::knows_crs(crs)
}

#[pyfunction]
pub fn is_cost_header(header: &str) -> bool {
    Input::Costs.knows_header(header)
}

/// Whether the table that `keyword` takes would have its ids under `header`.
#[pyfunction]
pub fn is_id_header(keyword: &str, header: &str) -> bool {
    let input = match keyword {
        "centers" | "candidates" | "open" => Input::Centers,
        "demand" | "add_demand" => Input::Demand,
        _ => Input::Current,
    };
    input.has_ids_under(header)
}
