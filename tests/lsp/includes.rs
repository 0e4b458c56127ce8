//! Systems that span several files.
