//! The small charts: allowed inputs along a line of states, and runs over time.

use zonocert_filter::simulation::Sample;

use crate::svg::{self, Axis, Frame, corners};
use crate::{Report, affordable_calls};

const FRAME: Frame = Frame { width: 330.0, height: 170.0 };
/// The most states, and the most inputs, that get charts.
const STATES: usize = 6;
const INPUTS: usize = 2;
/// The states at which one chart asks the filter.
const STRIPS: usize = 165;

/// For some inputs and states, the allowed values as that state varies and the others stay at home.
pub fn allowed(report: &Report) -> Vec<String> {
    let (states, inputs) = (report.plant.states.len(), report.plant.inputs.len());
    let calls = affordable_calls(report.verified) / 2;
    let pairs = (0..inputs.min(INPUTS))
        .flat_map(|input| (0..states.min(STATES)).map(move |state| (state, input)));
    let chart = |(state, input): (usize, usize)| {
        let [across, up] = [state, states + input].map(|j| &report.plane.axes[j]);
        let strips = calls.min(STRIPS);
        let mut point = report.filter.home().to_vec();
        let mut path = String::new();
        for strip in 0..strips {
            let [left, middle, right] =
                [0.0, 0.5, 1.0].map(|part| (strip as f64 + part) / strips as f64);
            point[state] = across.low + middle * (across.high - across.low);
            for (low, high) in report.filter.allowed(&point, input).unwrap_or_default() {
                path += &FRAME.polygon(corners((left, right), (up.share(low), up.share(high))));
            }
        }
        let (fill, edge) = (svg::ENVELOPE, svg::ENVELOPE_EDGE);
        let plot = bounds(
            shares(across, report.plant.states[state]),
            shares(up, report.plant.inputs[input]),
        ) + &format!(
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
    let periods = runs.filtered.len().max(runs.unfiltered.len());
    let time = Axis { name: "time".into(), low: 0.0, high: periods as f64 * plant.period };
    let ends_within = |j: &usize| {
        let (low, high) = plant.states[*j];
        runs.unfiltered.last().is_none_or(|last| (low..=high).contains(&last.state[*j]))
    };
    let mut variables: Vec<usize> = (0..plant.states.len()).collect();
    variables.sort_by_key(ends_within);
    variables.truncate(STATES);
    variables.sort();
    variables.extend((plant.states.len()..plane.axes.len()).take(INPUTS));

    let chart = |j: usize| {
        let axis = &plane.axes[j];
        // A state is joined from sample to sample; an input is held through its period.
        let line = |run: &[Sample], inputs: fn(&Sample) -> &[f64]| {
            let points = run.iter().flat_map(|sample| match j.checked_sub(plant.states.len()) {
                None => vec![[sample.time, sample.state[j]]],
                Some(i) => {
                    let held = inputs(sample)
                        .get(i)
                        .map(|u| [[sample.time, *u], [sample.time + plant.period, *u]]);
                    held.into_iter().flatten().collect()
                }
            });
            FRAME.line(points.map(|[t, value]| [time.share(t), axis.share(value)]))
        };
        let stroke = |path: String, colour: &str, width: f64| {
            format!(r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#)
        };
        let side = plant.sides().nth(j).unwrap_or_default();
        let mut plot = bounds((-1.0, 2.0), shares(axis, side));
        if j >= plant.states.len() {
            plot += &stroke(line(&runs.filtered, |sample| &sample.wanted), svg::ENVELOPE, 3.0);
        }
        plot += &stroke(line(&runs.filtered, |sample| &sample.inputs), svg::INK, 1.1);
        plot += &stroke(line(&runs.unfiltered, |sample| &sample.inputs), svg::UNFILTERED, 2.0);
        let label = format!("{} over time, filtered and unfiltered", axis.name);
        FRAME.picture(&label, &plot, &(FRAME.across(&time) + &FRAME.up(axis)), 0.0)
    };
    variables.into_iter().map(chart).collect()
}

fn shares(axis: &Axis, (low, high): (f64, f64)) -> (f64, f64) {
    (axis.share(low), axis.share(high))
}

fn bounds(across: (f64, f64), up: (f64, f64)) -> String {
    let path = FRAME.polygon(corners(across, up));
    format!(r#"<path d="{path}" fill="{}" stroke="{}"/>"#, svg::SAFE, svg::SAFE_EDGE)
}
