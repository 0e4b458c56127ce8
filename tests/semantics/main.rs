//! Verdicts and traces, held to the definitions.
