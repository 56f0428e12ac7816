//! The five methods: each turns a camera ray or a sensor into one sample of light, from a `LightSolution`.

mod audit;
mod eye_path;
mod first_hit;
mod gather;
mod gouraud;
mod methods;
mod residual;
mod sensor;
mod tracers;

#[cfg(feature = "python")]
pub(crate) use audit::relight_and_audit;
pub(crate) use audit::{refine_and_audit, solve_and_audit};
pub(crate) use first_hit::nearest_luminaire;
pub(crate) use methods::Integrator;
pub(crate) use sensor::{PlacedSensor, ResidualEstimate, SensorIntegrator};
