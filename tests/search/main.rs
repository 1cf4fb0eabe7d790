//! The search, the selections and residualization, checked against the reference interpreter.

mod paper;
mod practical;
mod primitives;
mod results;
mod specialization;
mod subject;
