//! The library's errors as the package's exceptions.

use pyo3::prelude::*;

use crate::Error;

mod raised {
    pyo3::import_exception!(relume._errors, Error);
    pyo3::import_exception!(relume._errors, InputError);
    pyo3::import_exception!(relume._errors, InvalidError);
    pyo3::import_exception!(relume._errors, MissingFileError);
    pyo3::import_exception!(relume._errors, OutputError);
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        match error {
            Error::Input { path, .. } if !path.exists() => raised::MissingFileError::new_err(message),
            Error::Input { .. } => raised::InputError::new_err(message),
            Error::Invalid(_) | Error::NoFiniteSolution { .. } => raised::InvalidError::new_err(message),
            Error::Output { .. } => raised::OutputError::new_err(message),
            Error::Cancelled => raised::Error::new_err(message),
        }
    }
}

pub(super) fn invalid(cause: impl ToString) -> PyErr {
    Error::Invalid(cause.to_string()).into()
}

/// For what is no fault of the caller's.
pub(super) fn failed(cause: impl ToString) -> PyErr {
    raised::Error::new_err(cause.to_string())
}
