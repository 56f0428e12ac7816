//! The five methods: each turns a camera ray or a sensor into one sample of light, from a `LightSolution`.

mod eye_path;
mod gather;
mod gouraud;
mod methods;
mod sensor;
mod tracers;

pub(crate) use methods::Integrator;
pub(crate) use sensor::{PlacedSensor, ResidualEstimate, SensorIntegrator};
