//! Draws how time grows with size, one panel a family.

use std::error::Error;
use std::path::Path;

use plotters::prelude::*;

pub struct Panel {
    pub title: String,
    /// Each tool's name, with its sizes and seconds.
    pub lines: Vec<(&'static str, Vec<(f64, f64)>)>,
}

pub fn draw(path: &Path, panels: &[Panel]) -> Result<(), Box<dyn Error>> {
    let page = SVGBackend::new(path, (330 * panels.len() as u32, 320)).into_drawing_area();
    page.fill(&WHITE)?;
    for (index, (panel, area)) in panels.iter().zip(page.split_evenly((1, panels.len()))).enumerate() {
        let largest =
            panel.lines.iter().flat_map(|(_, points)| points).map(|point| point.0).fold(0.0, f64::max);
        let mut chart = ChartBuilder::on(&area)
            .caption(&panel.title, ("sans-serif", 19))
            .margin(12)
            .x_label_area_size(38)
            .y_label_area_size(54)
            .build_cartesian_2d(0.0..largest * 1.03, (5e-4..100.0).log_scale())?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .label_style(("sans-serif", 15))
            .x_desc("N")
            .x_labels(6)
            .x_label_formatter(&|size| format!("{size:.0}"))
            .y_label_formatter(&|&seconds| {
                if seconds < 0.5 { format!("{:.0} ms", seconds * 1e3) } else { format!("{seconds:.0} s") }
            })
            .draw()?;
        let colours = [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115)];
        for ((tool, points), colour) in
            panel.lines.iter().zip(colours).filter(|((_, points), _)| !points.is_empty())
        {
            let style = colour.filled().stroke_width(2);
            let series = chart.draw_series(LineSeries::new(points.iter().copied(), style).point_size(2))?;
            series.label(*tool).legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
        }
        if index == 0 {
            let mut legend = chart.configure_series_labels();
            legend
                .position(SeriesLabelPosition::UpperRight)
                .label_font(("sans-serif", 15))
                .background_style(WHITE)
                .draw()?;
        }
    }
    Ok(page.present()?)
}
