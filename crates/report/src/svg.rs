//! Axes, frames and paths.

use std::f64::consts::{PI, TAU};

use zonocert_geometry::Side;

use crate::markup::{escape, number};

pub const INK: &str = "#1f2933";
pub const SAFE: &str = "#eef1f4";
pub const SAFE_EDGE: &str = "#7b8794";
pub const ENVELOPE: &str = "#8fbbe3";
pub const ENVELOPE_EDGE: &str = "#1c5f9e";
pub const REACH: &str = "#fbe0ae";
pub const REACH_EDGE: &str = "#c77d0a";
pub const OBSTACLE: &str = "#52606d";
pub const GOAL: &str = "#2fa85a";
pub const UNFILTERED: &str = "#c62f3e";

/// The room to the left of a plot and above it, in pixels.
pub const LEFT: f64 = 72.0;
pub const TOP: f64 = 10.0;

/// In shares of an axis: all of it, and enough more that no edge shows.
pub const PAST_THE_ENDS: Side = Side::new(-1.0, 2.0);

/// The range of one variable that a plot shows.
pub struct Axis {
    pub name: String,
    pub side: Side,
    /// A whole turn as a share of the axis, if it is an angle's.
    pub turn: Option<f64>,
}

impl Axis {
    /// Leaves a little room around the range.
    pub fn around(name: &str, side: Side) -> Axis {
        let room = if side.width() > 0.0 { 0.06 * side.width() } else { 1.0 };
        Axis { name: name.into(), side: side.widened(room), turn: None }
    }

    pub fn of_angle(name: &str, side: Side) -> Axis {
        Axis { name: format!("{name} (wraps round)"), side, turn: Some(TAU / side.width()) }
    }

    /// For an angle, the same angle within half a turn of the axis' middle. Otherwise the value itself.
    pub fn wrapped(&self, value: f64) -> f64 {
        let turns = self.turn.map_or(0.0, |_| ((value - self.side.middle()) / TAU).round());
        value - TAU * turns
    }

    /// 0 at the low end and 1 at the high end. What is far off the plot, or not a number, is brought nearer.
    pub fn share(&self, value: f64) -> f64 {
        let share = (value - self.side.low) / self.side.width();
        if share.is_nan() { 0.5 } else { share.clamp(-20.0, 21.0) }
    }

    pub fn shares(&self, side: Side) -> Side {
        Side::new(self.share(side.low), self.share(side.high))
    }

    /// Round values, at most about `most` of them, each with its share and label.
    fn ticks(&self, most: f64) -> Vec<(f64, String)> {
        if self.turn.is_some() && self.side == Side::new(-PI, PI) {
            let labels = ["−π", "−π/2", "0", "π/2", "π"].map(String::from);
            return [0.0, 0.25, 0.5, 0.75, 1.0].into_iter().zip(labels).collect();
        }
        let least = self.side.width() / most;
        let power = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0].map(|k| k * power).into_iter().find(|step| *step >= least);
        let step = step.unwrap_or(10.0 * power);
        let first = (self.side.low / step).ceil();
        let values = (0..20).map(move |k| (first + f64::from(k)) * step);
        values
            .take_while(|value| *value <= self.side.high)
            .map(|value| (self.share(value), number(value, 12)))
            .collect()
    }
}

/// The size of a plot in pixels. Points in it are given as shares of its axes.
#[derive(Clone, Copy)]
pub struct Frame {
    pub width: f64,
    pub height: f64,
}

impl Frame {
    /// The ticks and the name of the axis across.
    pub fn across(self, axis: &Axis) -> String {
        let mut svg = String::new();
        for (share, label) in axis.ticks((self.width / 55.0).max(5.0)) {
            let (x, y) = (LEFT + share * self.width, TOP + self.height);
            svg += &format!(
                r#"<path d="M{x:.1} {y}v4" stroke="{INK}"/><text x="{x:.1}" y="{}">{label}</text>"#,
                y + 18.0
            );
        }
        let (x, y) = (LEFT + self.width / 2.0, TOP + self.height + 37.0);
        svg + &format!(r#"<text x="{x}" y="{y}" font-size="14">{}</text>"#, escape(&axis.name))
    }

    /// The ticks and the name of the axis up.
    pub fn up(self, axis: &Axis) -> String {
        let mut svg = String::new();
        for (share, label) in axis.ticks((self.height / 45.0).max(5.0)) {
            let y = TOP + (1.0 - share) * self.height;
            svg += &format!(r#"<path d="M{LEFT} {y:.1}h-4" stroke="{INK}"/>"#);
            svg += &format!(
                r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#,
                LEFT - 7.0,
                y + 4.0
            );
        }
        let (y, name) = (TOP + self.height / 2.0, escape(&axis.name));
        svg + &format!(
            r#"<text transform="translate(16 {y}) rotate(-90)" font-size="14">{name}</text>"#
        )
    }

    /// Path data through the points. Those that fall on the same tenth of a pixel as the last are left out.
    fn line(self, points: impl IntoIterator<Item = [f64; 2]>) -> String {
        let tenths = |value: f64| (value * 10.0 + 0.5).floor() / 10.0 + 0.0;
        let pixel = |[x, y]: [f64; 2]| {
            format!("{} {}", tenths(x * self.width), tenths((1.0 - y) * self.height))
        };
        let mut pixels: Vec<String> = points.into_iter().map(pixel).collect();
        pixels.dedup();
        if pixels.is_empty() { String::new() } else { format!("M{}", pixels.join(" ")) }
    }

    /// The same for axes that may have a [`turn`](Axis::turn). A line takes the short way round, so it leaves on one
    /// side and comes back on the other.
    pub fn wrapped_line(self, points: &[[f64; 2]], turns: [Option<f64>; 2]) -> String {
        let (mut path, mut stretch) = (String::new(), Vec::<[f64; 2]>::new());
        for &point in points {
            let last = stretch.last().copied().unwrap_or(point);
            let shift = [0, 1].map(|k| {
                turns[k].map_or(0.0, |turn| turn * ((last[k] - point[k]) / turn + 0.5).floor())
            });
            if shift != [0.0; 2] {
                stretch.push([point[0] + shift[0], point[1] + shift[1]]);
                path += &self.line(stretch);
                stretch = vec![[last[0] - shift[0], last[1] - shift[1]]];
            }
            stretch.push(point);
        }
        path + &self.line(stretch)
    }

    pub fn polygon(self, corners: impl IntoIterator<Item = [f64; 2]>) -> String {
        let line = self.line(corners);
        if line.is_empty() { line } else { line + "Z" }
    }

    /// A whole picture. `plot` is cut off at the frame; `around` is not, and may use `below` more pixels under the axis.
    pub fn picture(self, label: &str, plot: &str, around: &str, below: f64) -> String {
        let Frame { width, height } = self;
        let (full_width, full_height) = (LEFT + width + 20.0, TOP + height + 46.0 + below);
        let place = format!(r#"x="{LEFT}" y="{TOP}" width="{width}" height="{height}""#);
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{}" width="{full_width}" viewBox="0 0 {full_width} {full_height}" font-family="system-ui, sans-serif" font-size="12" text-anchor="middle" fill="{INK}" stroke-linejoin="round" stroke-linecap="round">
<rect width="100%" height="100%" fill="white"/>
<svg {place}>{plot}</svg>
<rect {place} fill="none" stroke="{INK}"/>
{around}
</svg>"#,
            escape(label)
        )
    }
}
