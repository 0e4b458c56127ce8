//! `kmc/protocol`: the system as one global protocol, or what stands in the way.

use kmc_ide::analysis::Analysis;
use kmc_ide::choreography::{choreography, title};
use lsp_types::Location;
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::Result;

use super::{Request, Subject, still_wanted};
use crate::lsp::context::Context;

#[derive(Deserialize)]
pub struct Params(Subject);

impl Request for Params {
    fn subject(&self) -> &Subject {
        &self.0
    }
}

#[derive(Default, Serialize)]
pub struct Protocol {
    scribble: Option<String>,
    dot: Option<String>,
    obstacle: Option<Obstacle>,
}

#[derive(Serialize)]
struct Obstacle {
    message: String,
    location: Option<Location>,
}

pub fn protocol(cx: &Context, params: &Params) -> Result<Option<Protocol>> {
    let (_, model, checked) = params.0.chosen(cx)?;
    if !model.is_valid() {
        return Ok(None);
    }
    let analysis = Analysis::new(checked.limits, cx.cancel.clone());
    let answer = match choreography(model, &title(cx.snapshot.lowered()), &analysis) {
        Ok(found) => Protocol { scribble: Some(found.scribble), dot: Some(found.dot), obstacle: None },
        Err(obstacle) => {
            let location = obstacle.spans.first().map(|&span| cx.snapshot.location(span));
            Protocol {
                obstacle: Some(Obstacle { message: obstacle.message, location }),
                ..Protocol::default()
            }
        }
    };
    still_wanted(cx).map(|()| Some(answer))
}
