//! The status lens.
