//! Text in, models out.
