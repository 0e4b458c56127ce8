//! An execution as a picture. Time runs down, so the longer a message waits, the more its arrow slants.

use kmc_checker::{Direction, ParticipantId};

use crate::report::chart::{Chart, Row};
use crate::report::text::{plain, width};

/// The advance of a fixed-width font at the picture's size of 12, in pixels, with a little to spare.
const COLUMN: f32 = 7.3;
const ROW: f32 = 20.0;
const MARGIN: f32 = 10.0;
const HEADER: f32 = 22.0;
const QUEUE_COLUMNS: usize = 24;
const ENDING_COLUMNS: usize = 90;

/// CSS colours and a font family, which must be of fixed width. A picture in a hover inherits none.
#[derive(Clone, Debug)]
pub struct Theme {
    pub background: String,
    pub foreground: String,
    /// For lifelines, step numbers and queues.
    pub muted: String,
    /// For the message that is never read.
    pub error: String,
    pub font: String,
}

impl Theme {
    pub fn light() -> Self {
        Self::of(["#ffffff", "#1f2328", "#656d76", "#cf222e"])
    }

    pub fn dark() -> Self {
        Self::of(["#202020", "#d4d4d4", "#9d9d9d", "#f88070"])
    }

    fn of(colours: [&str; 4]) -> Self {
        let [background, foreground, muted, error] = colours.map(String::from);
        let font = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace".into();
        Self { background, foreground, muted, error, font }
    }
}

#[derive(Clone, Copy)]
struct Point {
    x: f32,
    y: f32,
}

struct Picture<'a> {
    chart: &'a Chart<'a>,
    theme: &'a Theme,
    rows: Vec<Row>,
    /// Each participant with the x of its lifeline.
    lanes: Vec<(ParticipantId, f32)>,
    shapes: String,
    /// Drawn last, so that no arrow hides a word.
    words: String,
    right: f32,
}

/// The chart in at most `most_rows` rows of 20 pixels, then the configuration that it ends in.
pub fn chart(chart: &Chart, theme: &Theme, most_rows: usize) -> String {
    let rows = chart.rows(most_rows);
    let lanes = lanes(chart, &rows);
    let mut picture =
        Picture { chart, theme, rows, lanes, shapes: String::new(), words: String::new(), right: 0.0 };
    let mut y = row_y(picture.rows.len());
    picture.lifelines(y);
    let queue_x = picture.right + MARGIN;
    if !picture.rows.is_empty() {
        picture.text(Point { x: queue_x, y: MARGIN + HEADER / 2.0 }, "start", &theme.muted, "queue");
    }
    for row in 0..picture.rows.len() {
        picture.row(row, queue_x);
    }
    for line in chart.ending(ENDING_COLUMNS) {
        y += 16.0;
        picture.text(Point { x: MARGIN, y }, "start", &theme.foreground, &line);
    }

    let (w, h) = ((picture.right + MARGIN).ceil(), y + 8.0 + MARGIN);
    let [background, font] = [&theme.background, &theme.font].map(|text| escaped(text));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{w}\" height=\"{h}\" viewBox=\"0 0 {w} {h}\" \
         font-family=\"{font}\" font-size=\"12\" role=\"img\" aria-label=\"Sequence chart\">\n\
         <rect width=\"{w}\" height=\"{h}\" fill=\"{background}\"/>\n{}\
         <g stroke=\"{background}\" stroke-width=\"4\" stroke-linejoin=\"round\" paint-order=\"stroke\">\n{}</g>\n</svg>\n",
        picture.shapes, picture.words,
    )
}

fn pixels(text: &str) -> f32 {
    width(text) as f32 * COLUMN
}

fn row_y(row: usize) -> f32 {
    MARGIN + HEADER + ROW * (row as f32 + 1.0)
}

fn caption(chart: &Chart, position: usize) -> String {
    chart.label(position) + if chart.unread == Some(position) { " (never read)" } else { "" }
}

/// Each gap is wide enough for the two names, and for the captions of the sends that start into it.
fn lanes(chart: &Chart, rows: &[Row]) -> Vec<(ParticipantId, f32)> {
    let participants = chart.lanes_with_concerned(rows);
    let half_box = |id| pixels(&chart.heading(id)) / 2.0 + 8.0;
    let mut x = 2.0 * MARGIN + pixels(&chart.steps.len().to_string());
    let mut lanes: Vec<(ParticipantId, f32)> = Vec::new();
    for id in participants {
        x += match lanes.last() {
            None => half_box(id),
            Some(&(left, _)) => {
                let is_between = |&position: &usize| {
                    let (step, channel) = (&chart.steps[position], chart.steps[position].channel);
                    let starts_here = (channel.from == left && channel.to > left)
                        || (channel.from == id && channel.to < id);
                    step.direction == Direction::Send && starts_here
                };
                let captions = rows.iter().filter_map(Row::step).filter(is_between);
                let needs = captions.map(|position| pixels(&caption(chart, position)) + 28.0);
                needs.fold(90.0_f32.max(half_box(left) + half_box(id) + MARGIN), f32::max)
            }
        };
        lanes.push((id, x.round()));
    }
    lanes
}

impl Picture<'_> {
    fn lifelines(&mut self, bottom: f32) {
        let (muted, top) = (escaped(&self.theme.muted), MARGIN + HEADER);
        for (id, x) in self.lanes.clone() {
            let name = self.chart.heading(id);
            let w = (pixels(&name) + 16.0).round();
            self.shapes += &format!(
                "<g fill=\"none\" stroke=\"{muted}\"><path d=\"M{x} {top}V{bottom}\" opacity=\".5\"/>\
                 <rect x=\"{}\" y=\"{MARGIN}\" width=\"{w}\" height=\"{HEADER}\" rx=\"4\"/></g>\n",
                x - w / 2.0,
            );
            self.text(Point { x, y: MARGIN + HEADER / 2.0 }, "middle", &self.theme.foreground, &name);
            self.right = self.right.max(x + w / 2.0);
        }
    }

    fn row(&mut self, row: usize, queue_x: f32) {
        let (chart, theme, y) = (self.chart, self.theme, row_y(row));
        let Row::Step(position) = self.rows[row] else {
            let note = format!("⋮ {}", self.rows[row].note().unwrap_or_default());
            let (top, w, fill) = (y - 6.0, pixels(&note).round(), escaped(&theme.background));
            self.words +=
                &format!("<rect x=\"{MARGIN}\" y=\"{top}\" width=\"{w}\" height=\"12\" fill=\"{fill}\"/>\n");
            return self.text(Point { x: MARGIN, y }, "start", &theme.muted, &note);
        };
        self.text(Point { x: MARGIN, y }, "start", &theme.muted, &(position + 1).to_string());
        self.text(Point { x: queue_x, y }, "start", &theme.muted, &chart.queue_text(position, QUEUE_COLUMNS));

        let step = &chart.steps[position];
        let is_unread = chart.unread == Some(position);
        let colour = if is_unread { &theme.error } else { &theme.foreground };
        let here = Point { x: self.x(step.transition.participant), y };
        self.shapes +=
            &format!("<circle cx=\"{}\" cy=\"{y}\" r=\"3\" fill=\"{}\"/>\n", here.x, escaped(colour));
        let other_row =
            step.counterpart.map(|other| self.rows.partition_point(|row| row.positions().end <= other));
        if step.direction == Direction::Receive {
            // The row of a send draws its arrow, unless that row is folded away.
            if let Some(row) = other_row.filter(|&row| self.rows[row].step().is_none()) {
                self.arrow(Point { x: self.x(step.channel.from), y: row_y(row) }, here, colour, End::Read);
            }
            return;
        }

        let to_x = self.x(step.channel.to);
        let sign = (to_x - here.x).signum();
        match other_row {
            Some(row) => self.arrow(here, Point { x: to_x, y: row_y(row) }, colour, End::Read),
            None => {
                // The tip keeps clear of the caption of a send in the next row.
                let next = self.rows.get(row + 1).and_then(Row::step);
                let is_crowded = next.is_some_and(|next| chart.steps[next].direction == Direction::Send);
                let short = Point { x: to_x - 12.0 * sign, y: y + if is_crowded { 4.0 } else { 12.0 } };
                self.arrow(here, short, colour, if is_unread { End::Never } else { End::InFlight });
            }
        }
        let anchor = if sign > 0.0 { "start" } else { "end" };
        self.text(Point { x: here.x + 9.0 * sign, y: y - 6.0 }, anchor, colour, &caption(chart, position));
    }

    fn x(&self, participant: ParticipantId) -> f32 {
        self.lanes[self.lanes.partition_point(|&(id, _)| id < participant)].1
    }

    fn arrow(&mut self, from: Point, to: Point, colour: &str, end: End) {
        let (colour, angle) = (escaped(colour), (to.y - from.y).atan2(to.x - from.x).to_degrees());
        let (dashes, tip) = match end {
            End::Read => ("none", "M-4 0l-7-3v6z"),
            End::InFlight => ("4 3", "M0 0l-7-3l7 3l-7 3z"),
            End::Never => ("4 3", "M-4-4l8 8m0-8l-8 8"),
        };
        self.shapes += &format!(
            "<g stroke=\"{colour}\" fill=\"{colour}\" stroke-width=\"1.2\">\
             <path d=\"M{} {}L{x} {y}\" stroke-dasharray=\"{dashes}\"/>\
             <path d=\"{tip}\" transform=\"translate({x} {y}) rotate({angle:.1})\"/></g>\n",
            from.x,
            from.y,
            x = to.x,
            y = to.y,
        );
    }

    /// `at` is level with the middle of the letters.
    fn text(&mut self, at: Point, anchor: &str, colour: &str, text: &str) {
        if anchor == "start" {
            self.right = self.right.max(at.x + pixels(text));
        }
        let (x, y, colour, text) = (at.x, at.y + 4.0, escaped(colour), escaped(text));
        self.words +=
            &format!("<text x=\"{x}\" y=\"{y}\" text-anchor=\"{anchor}\" fill=\"{colour}\">{text}</text>\n");
    }
}

enum End {
    Read,
    InFlight,
    Never,
}

/// For both text and attributes. XML has no way to write controls, nor these two non-characters.
fn escaped(text: &str) -> String {
    let text = plain(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
