//! The native part of the Python package. It only carries values to the workbench and back.
#![cfg(feature = "extension")]

mod arguments;
mod commands;
mod job;
mod notice;
mod run;
mod values;

#[pyo3::pymodule]
mod _native {
    #[cfg(debug_assertions)]
    #[pymodule_export]
    use crate::commands::panic;
    #[pymodule_export]
    use crate::{
        arguments::keywords_of,
        commands::{
            access, case_study, change_once, load, main, open, open_case_study, paper, row_ids,
            run_once, unpack_case_study, verify,
        },
        notice::Failure,
        run::Run,
        values::{TableArgument, is_cost_header, is_id_header, knows_crs},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
