//! The main picture: its layers in their colours, its axes and its legend.

use crate::markup::count;
use crate::plane::{FRAME, Layer, Plane};
use crate::svg::{self, Axis};

/// In the order in which they are drawn.
const LAYERS: [Layer; 9] = [
    Layer::Safe,
    Layer::Envelope,
    Layer::Reach,
    Layer::Shadows,
    Layer::Goal,
    Layer::Obstacles,
    Layer::Initial,
    Layer::Filtered,
    Layer::Unfiltered,
];
/// The legend's left edge and the height of its lines, and about the width of a letter.
const LEGEND_LEFT: f64 = 24.0;
const LEGEND_LINE: f64 = 22.0;
const LETTER: f64 = 6.4;

impl Layer {
    /// Its id, and its name in the legend.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Layer::Safe => ("safe", "safe set"),
            Layer::Shadows => ("shadows", "unsafe for some other values"),
            Layer::Envelope => ("envelope", "envelope"),
            Layer::Reach => ("reach", "after one period"),
            Layer::Goal => ("goal", "goal"),
            Layer::Obstacles => ("obstacles", "obstacles"),
            Layer::Initial => ("initial", "initial box"),
            Layer::Filtered => ("filtered", "filtered run"),
            Layer::Unfiltered => ("unfiltered", "unfiltered run"),
        }
    }

    /// Its fill, its edge, and any other attributes.
    pub fn paint(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Layer::Safe => (svg::SAFE, svg::SAFE_EDGE, ""),
            Layer::Shadows => (svg::OBSTACLE, svg::OBSTACLE, r#" opacity="0.25""#),
            Layer::Envelope => (svg::ENVELOPE, svg::ENVELOPE_EDGE, ""),
            Layer::Reach => ("url(#hatch)", svg::REACH_EDGE, ""),
            Layer::Goal => (svg::GOAL, svg::GOAL, r#" opacity="0.55""#),
            Layer::Obstacles => (svg::OBSTACLE, svg::OBSTACLE, ""),
            Layer::Initial => ("none", svg::INK, r#" stroke-dasharray="4 4""#),
            Layer::Filtered => ("none", svg::INK, r#" stroke-width="1.1""#),
            Layer::Unfiltered => ("none", svg::UNFILTERED, r#" stroke-width="2""#),
        }
    }

    fn style(self) -> String {
        let (fill, edge, more) = self.paint();
        format!(r#"fill="{fill}" stroke="{edge}"{more}"#)
    }
}

impl Plane {
    pub fn layers(&self) -> impl Iterator<Item = Layer> {
        LAYERS.into_iter().filter(|layer| self.has(*layer))
    }

    /// For the page, whose script may draw any layer for other axes.
    pub fn picture(&self, axes: [usize; 2]) -> String {
        self.draw(axes, self.layers())
    }

    /// For a file of its own, whose legend names only what it shows.
    pub fn still_picture(&self, axes: [usize; 2]) -> String {
        self.draw(axes, self.layers().filter(|layer| !self.path(*layer, axes).is_empty()))
    }

    fn draw(&self, axes: [usize; 2], in_legend: impl Iterator<Item = Layer>) -> String {
        let groups: String = self.layers().map(|layer| self.group(layer, axes)).collect();
        let (across, up) = (FRAME.across(&self.axes[axes[0]]), FRAME.up(&self.axes[axes[1]]));
        let (legend, lines) = self.legend(in_legend);
        FRAME.picture(
            "The safe set, the envelope, and the states that it can reach in one period",
            &(definitions() + &groups),
            &format!(r#"<g id="across">{across}</g><g id="up">{up}</g>{legend}"#),
            6.0 + LEGEND_LINE * lines,
        )
    }

    fn group(&self, layer: Layer, axes: [usize; 2]) -> String {
        let (id, _) = layer.names();
        // Filling again over the strokes leaves the outline of the union alone.
        let cover = format!(r##"<use class="cover" href="#{id}-path" stroke="none"/>"##);
        let (more, cover) = match layer {
            Layer::Safe => (r#" stroke-width="2""#.into(), &*cover),
            // The reachable set often comes right up to the envelope's edge, which should still show.
            Layer::Envelope => (r#" stroke-width="3""#.into(), &*cover),
            Layer::Reach => (r#" stroke-width="1""#.into(), &*cover),
            Layer::Shadows | Layer::Goal | Layer::Obstacles => {
                (r#" clip-path="url(#bounds)""#.into(), "")
            }
            Layer::Filtered | Layer::Unfiltered if !self.flows => (
                format!(
                    r#" marker-start="url(#{id}-dot)" marker-mid="url(#{id}-dot)" marker-end="url(#{id}-dot)""#
                ),
                "",
            ),
            _ => (String::new(), ""),
        };
        let (style, path) = (layer.style(), self.path(layer, axes));
        format!(r#"<g id="{id}" {style}{more}><path id="{id}-path" d="{path}"/>{cover}</g>"#)
    }

    /// With its number of lines.
    fn legend(&self, layers: impl Iterator<Item = Layer>) -> (String, f64) {
        let undrawn = format!("not drawn: {}", count(self.regions.undrawn, "condition"));
        let undrawn = (self.regions.undrawn > 0).then_some((None, &*undrawn));
        let (mut legend, mut x, mut line) = (String::new(), LEGEND_LEFT, 0.0);
        for (layer, name) in layers.map(|layer| (Some(layer), layer.names().1)).chain(undrawn) {
            let width = 24.0 + LETTER * name.len() as f64;
            if x + width > svg::LEFT + FRAME.width + 20.0 {
                x = LEGEND_LEFT;
                line += 1.0;
            }
            let y = svg::TOP + FRAME.height + 60.0 + LEGEND_LINE * line;
            if let Some(layer) = layer {
                let is_line = matches!(layer, Layer::Filtered | Layer::Unfiltered);
                let key = if is_line { "h18" } else { "m0 -6h18v12h-18z" };
                legend += &format!(r#"<path d="M{x:.1} {y}{key}" {}/>"#, layer.style());
            }
            legend += &format!(
                r#"<text x="{:.1}" y="{}" text-anchor="start">{name}</text>"#,
                x + 24.0,
                y + 4.0
            );
            x += width + 18.0;
        }
        (legend, line + 1.0)
    }

    /// The ticks and names of every axis, for the script to pick from.
    pub fn spare_axes(&self) -> String {
        let both = |(j, axis): (usize, &Axis)| {
            format!(
                r#"<g id="across-{j}">{}</g><g id="up-{j}">{}</g>"#,
                FRAME.across(axis),
                FRAME.up(axis)
            )
        };
        self.axes.iter().enumerate().map(both).collect()
    }
}

/// The reachable set is striped on the envelope's colour, so that it reads as a part of that. The stripes are opaque, to
/// hide seams. A run of a plant in discrete time has a dot at each sample.
fn definitions() -> String {
    let dot = |id: &str, colour: &str| {
        format!(
            r#"<marker id="{id}-dot" markerUnits="userSpaceOnUse" overflow="visible"><circle r="2.5" fill="{colour}"/></marker>"#
        )
    };
    format!(
        r##"<pattern id="hatch" width="8" height="8" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
<rect width="8" height="8" fill="{}"/><rect x="3" width="2" height="8" fill="{}"/></pattern>
<clipPath id="bounds"><use href="#safe-path"/></clipPath>{}{}"##,
        svg::ENVELOPE,
        svg::REACH,
        dot("filtered", svg::INK),
        dot("unfiltered", svg::UNFILTERED),
    )
}
