//! The small charts: allowed inputs along a line of states, and runs over time.

use zonocert_geometry::Side;
use zonocert_geometry::polygon::rectangle;
use zonocert_simulation::Sample;

use crate::plane::rectangles;
use crate::report::Report;
use crate::runs::affordable_calls;
use crate::svg::{self, Axis, Frame, PAST_THE_ENDS};

const FRAME: Frame = Frame { width: 330.0, height: 170.0 };
/// The most states, and the most inputs, that get charts.
const STATES: usize = 6;
const INPUTS: usize = 2;
/// The states at which one chart asks the filter.
const STRIPS: usize = 165;

/// For some inputs and states, the allowed values as that state varies and the others stay at home.
pub fn allowed(report: &Report) -> Vec<String> {
    let (states, inputs) = (report.plant.space.states.len(), report.plant.space.inputs.len());
    let calls = affordable_calls(report.verified) / 2;
    let pairs = (0..inputs.min(INPUTS))
        .flat_map(|input| (0..states.min(STATES)).map(move |state| (state, input)));
    let chart = |(state, input): (usize, usize)| {
        let [across, up] = [state, states + input].map(|j| &report.plane.axes[j]);
        let strips = calls.min(STRIPS);
        let mut point = report.filter.home().to_vec();
        let mut path = String::new();
        for strip in 0..strips {
            let strip = Side::new(strip as f64 / strips as f64, (strip + 1) as f64 / strips as f64);
            point[state] = across.side.at(strip.middle());
            for (low, high) in report.filter.allowed(&point, input).unwrap_or_default() {
                path += &FRAME.polygon(rectangle(strip, up.shares(Side::new(low, high))));
            }
        }
        let (fill, edge) = (svg::ENVELOPE, svg::ENVELOPE_EDGE);
        let plot = bounds(report.plane.bands(state), report.plane.bands(states + input))
            + &format!(
                r#"<path d="{path}" stroke="{edge}" stroke-width="2"/><path d="{path}" fill="{fill}"/>"#
            );
        let label = format!("Allowed {} against {}", up.name, across.name);
        FRAME.picture(&label, &plot, &(FRAME.across(across) + &FRAME.up(up)), 0.0)
    };
    pairs.take((calls / STRIPS).max(1)).map(chart).collect()
}

/// For some states and inputs, both runs over time. The states where the unfiltered run ends beyond a bound come first.
pub fn runs(report: &Report) -> Vec<String> {
    let Report { plant, runs, plane, .. } = report;
    let states = plant.space.states.len();
    let periods = runs.filtered.len().max(runs.unfiltered.len());
    let time = Axis {
        name: "time".into(),
        side: Side::new(0.0, periods as f64 * plant.period),
        turn: None,
    };
    let ends_within = |j: &usize| {
        runs.unfiltered.last().is_none_or(|last| plant.space.bounds[*j].contains(last.state[*j]))
    };
    let mut variables: Vec<usize> = (0..states).collect();
    variables.sort_by_key(ends_within);
    variables.truncate(STATES);
    variables.sort();
    variables.extend((states..plane.axes.len()).take(INPUTS));

    let chart = |j: usize| {
        let axis = &plane.axes[j];
        // A state that flows is joined from sample to sample. Any other value is held through its period.
        let is_held = j >= states || plant.field.updated.contains(&j);
        let line = |run: &[Sample], inputs: fn(&Sample) -> &[f64]| {
            let mut points = Vec::new();
            for sample in run {
                let Some(value) = sample.state.iter().chain(inputs(sample)).nth(j) else {
                    continue;
                };
                let height = axis.share(axis.wrapped(*value));
                points.push([time.share(sample.time), height]);
                if is_held {
                    points.push([time.share(sample.time + plant.period), height]);
                }
            }
            FRAME.wrapped_line(&points, [None, axis.turn])
        };
        let stroke = |path: String, colour: &str, width: f64| {
            format!(r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#)
        };
        let mut plot = bounds(&[PAST_THE_ENDS], plane.bands(j));
        if j >= states {
            plot += &stroke(line(&runs.filtered, |sample| &sample.wanted), svg::ENVELOPE, 3.0);
        }
        plot += &stroke(line(&runs.filtered, |sample| &sample.inputs), svg::INK, 1.1);
        plot += &stroke(line(&runs.unfiltered, |sample| &sample.inputs), svg::UNFILTERED, 2.0);
        let label = format!("{} over time, filtered and unfiltered", axis.name);
        FRAME.picture(&label, &plot, &(FRAME.across(&time) + &FRAME.up(axis)), 0.0)
    };
    variables.into_iter().map(chart).collect()
}

fn bounds(across: &[Side], up: &[Side]) -> String {
    let path = rectangles(FRAME, across, up);
    format!(r#"<path d="{path}" fill="{}" stroke="{}"/>"#, svg::SAFE, svg::SAFE_EDGE)
}
