//! What is searched, and when.
