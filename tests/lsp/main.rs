//! The language server, driven over its real protocol.
