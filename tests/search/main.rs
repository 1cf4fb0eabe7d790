//! The search, the selections and residualization, checked against the reference interpreter.

mod paper;
mod subject;
