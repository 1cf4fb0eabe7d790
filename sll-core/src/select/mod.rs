//! Queries on the lazy graph.
