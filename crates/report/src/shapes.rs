//! The areas of the main picture in the user's units, for another program to draw.

use zonocert_geometry::Side;
use zonocert_geometry::polygon::Polygon;

use crate::plane::Layer;
use crate::report::Report;

pub struct Shapes {
    /// The name and the range of the axis across, and of the axis up.
    pub axes: [(String, Side); 2],
    /// In the order in which they are drawn. None is empty.
    pub areas: Vec<Area>,
}

/// A union of convex polygons. Its colours are as SVG spells them.
pub struct Area {
    pub name: &'static str,
    pub fill: &'static str,
    pub edge: &'static str,
    /// Whether what lies under it should show through.
    pub is_translucent: bool,
    pub polygons: Vec<Polygon>,
}

impl Report<'_> {
    /// The picture without its runs and its reachable set.
    pub fn shapes(&self) -> Shapes {
        let [across, up] = self.axes.map(|j| &self.plane.axes[j]);
        let has_input = self.axes.iter().any(|&j| j >= self.plant.space.states.len());
        let is_shown = |layer: &Layer| match layer {
            Layer::Reach | Layer::Filtered | Layer::Unfiltered => false,
            // Against an input, the picture has it as a bar in the margin.
            Layer::Initial => !has_input,
            _ => true,
        };
        let area = |layer: Layer| {
            let mut polygons = self.plane.polygons(layer, self.axes);
            for corner in polygons.iter_mut().flatten() {
                *corner = [across.side.at(corner[0]), up.side.at(corner[1])];
            }
            polygons.retain(|polygon| !polygon.is_empty());
            let (fill, edge, more) = layer.paint();
            Area {
                name: layer.names().1,
                fill,
                edge,
                is_translucent: more.contains("opacity"),
                polygons,
            }
        };
        let areas = self.plane.layers().filter(is_shown).map(area);
        Shapes {
            axes: [across, up].map(|axis| (axis.name.clone(), axis.side)),
            areas: areas.filter(|area| !area.polygons.is_empty()).collect(),
        }
    }
}
