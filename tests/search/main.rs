//! The search, the selections and residualization, checked against the reference interpreter.

mod constants;
mod generated_constants;
mod lexers;
mod paper;
mod practical;
mod primitives;
mod results;
mod specialization;
mod subject;
