//! The custom requests.
