//! The search for equivalent programs.
