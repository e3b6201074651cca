//! The module `zonocert._native`. It deals in lists and bytes; `python/zonocert` turns them into the public interface.

mod certificate;
mod errors;
mod look_ahead;
mod model;
mod problem;
mod source;
mod worker;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<certificate::Certificate>()?;
    module.add_class::<look_ahead::LookAhead>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<problem::Problem>()?;
    module.add_function(wrap_pyfunction!(certificate::load, module)?)?;
    module.add_function(wrap_pyfunction!(problem::example, module)?)?;
    module.add_function(wrap_pyfunction!(problem::pose, module)?)?;
    module.add_function(wrap_pyfunction!(problem::write, module)?)
}
