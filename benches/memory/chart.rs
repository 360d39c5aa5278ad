//! Speed against size, as SVG: a row for each input, and a column for each direction.

use std::fmt::{self, Write};

pub struct Point {
    pub name: &'static str,
    pub percent: f64,
    /// Compressing and decompressing, in MB/s.
    pub speeds: [f64; 2],
}

pub struct Panel {
    pub title: String,
    pub points: Vec<Point>,
}

/// The size of one plot, and of the cell around it.
const PLOT: (f64, f64) = (360.0, 230.0);
const CELL: (f64, f64) = (480.0, 320.0);

/// The speeds with a line across. The scale is logarithmic, from the first to the last.
const SPEEDS: [f64; 7] = [10.0, 30.0, 100.0, 300.0, 1e3, 3e3, 1e4];

pub fn draw(panels: &[Panel]) -> Result<String, fmt::Error> {
    let (width, height) = (2.0 * CELL.0, CELL.1 * panels.len() as f64);
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="white"/>
"#
    );
    for (row, panel) in panels.iter().enumerate() {
        for (column, direction) in ["compress", "decompress"].into_iter().enumerate() {
            let (left, top) = (CELL.0 * column as f64 + 60.0, CELL.1 * row as f64 + 40.0);
            let title = panel.title.replace('&', "&amp;").replace('<', "&lt;");
            writeln!(svg, r#"<g transform="translate({left} {top})">"#)?;
            writeln!(svg, r#"<text y="-16" font-weight="bold">{title}: {direction}, MB/s</text>"#)?;
            plot(&panel.points, column, &mut svg)?;
            writeln!(svg, "</g>")?;
        }
    }
    Ok(svg + "</svg>\n")
}

fn plot(points: &[Point], direction: usize, svg: &mut String) -> fmt::Result {
    let (width, height) = PLOT;
    let tens = points.iter().map(|point| point.percent as u32 / 10);
    // The first ten percent are left free for labels.
    let (first, last) =
        (tens.clone().min().unwrap_or(0).saturating_sub(1), tens.max().unwrap_or(0) + 1);
    let x = |percent: f64| width * (percent / 10.0 - f64::from(first)) / f64::from(last - first);
    let y = |speed: f64| height * (1.0 - (speed / SPEEDS[0]).log(SPEEDS[6] / SPEEDS[0]));

    for speed in SPEEDS {
        let y = y(speed);
        writeln!(
            svg,
            r##"<path d="M0 {y:.1}H{width}" stroke="#ddd"/><text x="-6" y="{y:.1}" dy="4" text-anchor="end">{speed}</text>"##
        )?;
    }
    for percent in (first..=last).map(|tens| f64::from(10 * tens)) {
        let x = x(percent);
        writeln!(
            svg,
            r##"<path d="M{x:.1} 0V{height}" stroke="#ddd"/><text x="{x:.1}" y="{height}" dy="16" text-anchor="middle">{percent}%</text>"##
        )?;
    }
    writeln!(
        svg,
        r#"<text y="{height}" dy="34">Size of the output. Up and to the left is better.</text>"#
    )?;

    // The slow levels read about as fast as the others, and would only crowd that picture.
    let is_shown = |it: &&Point| direction == 0 || !matches!(it.name, "huff --best" | "zstd -9");
    let mut shown: Vec<_> = points.iter().filter(is_shown).collect();
    shown.sort_by(|a, b| b.speeds[direction].total_cmp(&a.speeds[direction]));
    let places: Vec<_> = shown.iter().map(|it| (x(it.percent), y(it.speeds[direction]))).collect();
    let mut labels: Vec<(f64, f64)> = Vec::new();
    for (Point { name, .. }, &(x, y)) in shown.into_iter().zip(&places) {
        // A label turns left to avoid a dot, and moves down to avoid a label.
        let is_in_way =
            |dot: &(f64, f64)| (5.0..65.0).contains(&(dot.0 - x)) && (dot.1 - y).abs() < 12.0;
        let (dx, anchor) = if places.iter().any(is_in_way) { (-8, "end") } else { (8, "start") };
        let above = labels.iter().filter(|label| (label.0 - x).abs() < 5.0);
        let label_y = above.fold(y, |lowest, label| lowest.max(label.1 + 12.0));
        labels.push((x, label_y));
        let colour = if name.starts_with("huff") { "#c8570a" } else { "#1f6fb2" };
        writeln!(
            svg,
            r#"<g fill="{colour}"><circle cx="{x:.1}" cy="{y:.1}" r="4"/><text x="{x:.1}" y="{label_y:.1}" dx="{dx}" dy="4" text-anchor="{anchor}">{name}</text></g>"#
        )?;
    }
    Ok(())
}
