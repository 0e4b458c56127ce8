//! A page of an execution's steps, and the configuration that the execution ends in.

use std::ops::Range;

use kmc_ide::panel::{Configuration, Panel, Step};
use kmc_report::chart::{Chart, Size};
use kmc_report::export::svg;
use lsp_types::{Location, Url};
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::{Error, Result};

use super::still_wanted;
use crate::lsp::context::Context;
use crate::lsp::snapshot::Snapshot;

/// The steps of one answer. Each takes some kilobytes in the protocol library's JSON tree.
pub const MAX_STEPS: usize = 10_000;
/// The chart goes into a window of its own, so it can be longer than a hover's.
const CHART: Size = Size { width: 100, rows: 500 };

/// What a client wants to see of an execution.
#[derive(Deserialize)]
pub struct Wanted {
    pub page: Option<Page>,
    at: Option<usize>,
    pictures: Option<bool>,
}

#[derive(Clone, Copy, Deserialize)]
pub struct Page {
    start: Option<usize>,
    count: usize,
}

impl Wanted {
    /// The positions of the steps to list, of `length` in all.
    pub fn positions(&self, length: usize) -> Result<Range<usize>> {
        // A client that knows no pages numbers the steps from the first that it gets.
        let Page { start, count } = self.page.unwrap_or(Page { start: Some(0), count: MAX_STEPS });
        if count > MAX_STEPS {
            return Err(Error::invalid_params(format!("A page holds at most {MAX_STEPS} steps.")));
        }
        let start = start.unwrap_or(length.saturating_sub(count)).min(length);
        Ok(start..length.min(start + count))
    }

    /// The first position not to name: a client that knows no pages takes each for an index into its list.
    pub fn horizon(&self) -> usize {
        if self.page.is_some() { usize::MAX } else { MAX_STEPS }
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Execution {
    uri: Url,
    version: i32,
    system: usize,
    participants: Vec<String>,
    step_count: usize,
    start: usize,
    steps: Vec<Step<Location>>,
    end: Configuration<Location>,
    #[serde(skip_serializing_if = "Option::is_none")]
    now: Option<Configuration<Location>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    chart: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    svg: Option<String>,
}

pub fn execution(
    cx: &Context,
    snapshot: &Snapshot,
    system: usize,
    chart: &Chart,
    wanted: &Wanted,
) -> Result<Execution> {
    let positions = wanted.positions(chart.steps.len())?;
    let locate = |span| snapshot.location(span);
    let panel = Panel::new(&chart.words, &locate);
    let step = |position| still_wanted(cx).map(|()| panel.step(chart, position, wanted.horizon()));
    let after = |taken| still_wanted(cx).map(|()| panel.configuration(chart, taken));
    let picture =
        |draw: &dyn Fn() -> String| still_wanted(cx).map(|()| wanted.pictures.unwrap_or(true).then(draw));
    Ok(Execution {
        uri: snapshot.uri.clone(),
        version: snapshot.version,
        system,
        participants: chart.words.model.participants.iter().map(|it| it.name.clone()).collect(),
        step_count: chart.steps.len(),
        start: positions.start,
        end: after(chart.steps.len())?,
        now: wanted.at.map(after).transpose()?,
        chart: picture(&|| chart.text(CHART))?,
        svg: picture(&|| svg::chart(chart, &cx.theme, CHART.rows))?,
        steps: positions.map(step).collect::<Result<_>>()?,
    })
}
