//! Systems written out as text.
