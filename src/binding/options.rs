//! Keyword arguments, with messages that name the one that is wrong.

use std::cell::RefCell;
use std::path::PathBuf;
use std::time::Duration;

use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::errors::invalid;
use crate::error::unknown;
use crate::math::Rgb;
use crate::stored::Word;
use crate::{Method, Up};

/// What an argument may be.
pub(super) trait Value: Sized {
    /// As a message says it.
    const EXPECTED: &str;

    fn read(given: &Bound<PyAny>) -> PyResult<Self>;
}

macro_rules! values {
    ($($kind:ty => $expected:literal),* $(,)?) => {$(
        impl Value for $kind {
            const EXPECTED: &str = $expected;

            fn read(given: &Bound<PyAny>) -> PyResult<Self> {
                given.extract::<Self>().map_err(Into::into)
            }
        }
    )*};
}

values! {
    bool => "True or False",
    f32 => "a number",
    f64 => "a number",
    u8 => "a whole number from 0 to 255",
    u16 => "a whole number from 0 to 65535",
    u32 => "a whole number from 0 to 4294967295",
    u64 => "a whole number that is not negative",
    String => "a string",
    PathBuf => "a path",
    [u32; 2] => "two whole numbers",
    [f64; 2] => "two numbers",
    [f64; 3] => "three numbers",
    [[f32; 3]; 2] => "two rows of three numbers",
    [[f64; 3]; 3] => "three rows of three numbers",
    Vec<f64> => "a list of numbers",
    Vec<String> => "a list of strings",
    Py<PyAny> => "an object",
}

impl Value for Rgb {
    const EXPECTED: &str = "a number, or three";

    fn read(given: &Bound<PyAny>) -> PyResult<Self> {
        given.extract::<[f32; 3]>().map(Self::from).or_else(|_| given.extract().map(Self::splat))
    }
}

impl Value for Duration {
    const EXPECTED: &str = "a number of seconds that is not negative";

    fn read(given: &Bound<PyAny>) -> PyResult<Self> {
        Self::try_from_secs_f64(given.extract()?).map_err(invalid)
    }
}

/// `None` counts as not given.
pub(super) struct Options<'py> {
    given: Bound<'py, PyDict>,
    asked: RefCell<Vec<&'static str>>,
}

impl<'py> Options<'py> {
    pub fn new(given: Bound<'py, PyDict>) -> Self {
        Self { given, asked: RefCell::default() }
    }

    pub fn py(&self) -> Python<'py> {
        self.given.py()
    }

    pub fn get<T: Value>(&self, name: &'static str) -> PyResult<Option<T>> {
        self.asked.borrow_mut().push(name);
        let given = self.given.get_item(name)?.filter(|given| !given.is_none());
        given.map(|given| read(name, &given)).transpose()
    }

    pub fn or<T: Value>(&self, name: &'static str, default: T) -> PyResult<T> {
        Ok(self.get(name)?.unwrap_or(default))
    }

    pub fn need<T: Value>(&self, name: &'static str) -> PyResult<T> {
        self.get(name)?
            .ok_or_else(|| PyTypeError::new_err(format!("`{name}` must be {}, not None", T::EXPECTED)))
    }

    /// The value that one of `words` stands for.
    pub fn choice<T: Copy>(&self, name: &'static str, words: &[(&str, T)]) -> PyResult<Option<T>> {
        let chosen = |written: String| {
            let found = words.iter().find(|(word, _)| *word == written).map(|&(_, value)| value);
            found.ok_or_else(|| invalid(unknown(name, &written, words.iter().map(|(word, _)| *word))))
        };
        self.get(name)?.map(chosen).transpose()
    }

    pub fn method(&self) -> PyResult<Method> {
        Ok(self.choice("method", Method::WORDS)?.unwrap_or_default())
    }

    pub fn up(&self) -> PyResult<Option<Up>> {
        self.choice("up", &[("y", Up::Y), ("z", Up::Z)])
    }

    /// Fails if one was given that has not been asked for.
    pub fn finish(&self) -> PyResult<()> {
        let asked = self.asked.borrow();
        match self.given.keys().iter().map(|key| key.to_string()).find(|key| !asked.contains(&&**key)) {
            Some(key) => Err(PyTypeError::new_err(unknown("argument", &key, asked.iter().copied()))),
            None => Ok(()),
        }
    }
}

/// The argument that is called `name`.
pub(super) fn read<T: Value>(name: &str, given: &Bound<PyAny>) -> PyResult<T> {
    T::read(given).map_err(|cause| {
        let py = given.py();
        let shown: String =
            given.repr().map(|shown| shown.to_string()).unwrap_or_default().chars().take(60).collect();
        let message = format!("`{name}` must be {}, not {shown}", T::EXPECTED);
        let is_of_its_type =
            cause.is_instance_of::<PyValueError>(py) || cause.is_instance_of::<PyOverflowError>(py);
        if is_of_its_type { invalid(message) } else { PyTypeError::new_err(message) }
    })
}
