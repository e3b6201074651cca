//! Certifying a given envelope.
