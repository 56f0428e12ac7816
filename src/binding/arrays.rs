//! Arrays cross as buffers, each in one copy.

use bytemuck::Pod;
use pyo3::buffer::{Element, PyBuffer};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::limits::require_memory;

pub(super) fn flat<T: Element>(array: &Bound<PyAny>) -> PyResult<Vec<T>> {
    let buffer = PyBuffer::<T>::get(array)?;
    // What is made of it takes more than the copy.
    require_memory(3.0 * buffer.len_bytes() as f64, "this array")?;
    buffer.to_vec(array.py())
}

/// The rows of an array that has `N` columns, each made into a `Row`.
pub(super) fn rows<T: Element, const N: usize, Row: From<[T; N]>>(
    array: &Bound<PyAny>,
) -> PyResult<Vec<Row>> {
    Ok(flat::<T>(array)?.as_chunks::<N>().0.iter().map(|&row| row.into()).collect())
}

/// For `numpy.frombuffer`.
pub(super) fn bytes<'py, T: Pod>(py: Python<'py>, values: &[T]) -> Bound<'py, PyByteArray> {
    PyByteArray::new(py, bytemuck::cast_slice(values))
}
