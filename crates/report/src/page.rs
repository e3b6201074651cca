//! The web page.

use zonocert_certfmt::v2::State;
use zonocert_simulation::{Sample, Status};

use crate::charts;
use crate::evidence::Margin;
use crate::markup::{count, escape, formula, number};
use crate::plane::Layer;
use crate::report::Report;
use crate::statement::{UNFOLDED, statement};

/// The most rows in the table of margins.
const MARGINS: usize = 12;

impl Report<'_> {
    /// One HTML file that loads nothing else.
    pub fn page(&self) -> String {
        page(self)
    }
}

fn page(report: &Report) -> String {
    let certificate = report.verified.certificate();
    let claim = &certificate.claim;
    let name = escape(&certificate.name);
    let sizes = [
        count(claim.states.len(), "state"),
        count(claim.inputs.len(), "input"),
        count(claim.disturbances.len(), "disturbance"),
        count(certificate.envelope.len(), "piece"),
        count(report.verified.bytes().len(), "byte"),
    ];
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{name}: control envelope</title>
<style>
{style}</style>
</head>
<body>
<main>
<h1>Control envelope for <bdi>{name}</bdi></h1>
<div class="verdict">
<p><strong>Proved.</strong> The checker of zonocert {version} accepted this certificate.</p>
<p>{sizes}.</p>
<p>SHA-256 <code id="hash">{hash}</code></p>
<p class="note">This page is drawn in floating point and is no proof. To be sure, run <code>zonocert-check</code> on the certificate.</p>
</div>
{plane}
{claim}
{allowed}
{runs}
{margins}
</main>
<svg id="spare" aria-hidden="true">{spare}</svg>
<script type="application/json" id="data">{data}</script>
<script>
{script}</script>
</body>
</html>
"#,
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        version = env!("CARGO_PKG_VERSION"),
        sizes = sizes.join(", "),
        hash = report.verified.hash(),
        plane = plane(report),
        claim = statement(claim),
        allowed = allowed(report),
        runs = runs(report),
        margins = margins(report),
        spare = report.plane.spare_axes(),
        data = report.plane.data(),
    )
}

fn plane(report: &Report) -> String {
    let [across, up] = [("Across", 0), ("Up", 1)].map(|(label, side)| {
        let mut options = String::new();
        for (j, axis) in report.plane.axes.iter().enumerate() {
            let selected = if j == report.axes[side] { " selected" } else { "" };
            options += &format!(r#"<option value="{j}"{selected}>{}</option>"#, escape(&axis.name));
        }
        format!(r#"<label>{label} <select id="axis-{side}">{options}</select></label>"#)
    });
    let mut switches = String::new();
    for (id, name) in report.plane.layers().filter(|own| *own != Layer::Safe).map(Layer::names) {
        switches +=
            &format!(r#"<label><input type="checkbox" data-layer="{id}" checked> {name}</label>"#);
    }
    let or_goal =
        if report.plant.safe.until.alternatives.is_empty() { "" } else { ", or in the goal" };
    let notes = [
        (
            report.plane.has(Layer::Obstacles),
            " At an obstacle a condition fails, whatever the other variables are.",
        ),
        (
            report.plane.has(Layer::Goal),
            " In the goal the claim has ended, for some values of the others.",
        ),
        (!report.plane.flows, " The runs have states at their dots only."),
    ];
    let notes: String = notes.iter().filter(|note| note.0).map(|note| note.1).collect();
    format!(
        r#"<section>
<h2>The envelope</h2>
<form id="controls" hidden>
<p>{across}{up}</p>
<p>{switches}<label><input type="checkbox" id="outlines"> each piece</label></p>
</form>
<figure id="plane">{}
<figcaption>Every state that the envelope can reach in one period lies in the envelope again{or_goal}. The reachable set is the
proof's own enclosure; against an input it is a bar in the margin. The sets are projections, so other variables may take
any value; the safe set shows the constraints that involve no others.{notes}</figcaption>
</figure>
</section>"#,
        report.plane.picture(report.axes)
    )
}

fn allowed(report: &Report) -> String {
    let claim = report.verified.claim();
    if claim.inputs.is_empty() {
        return String::new();
    }
    let value = |(state, x): (&State, &f64)| {
        format!("{}&nbsp;=&nbsp;{}", escape(&state.name), number(*x, 4))
    };
    let home: Vec<String> = claim.states.iter().zip(report.filter.home()).map(value).collect();
    let home =
        if home.len() <= UNFOLDED { home.join(", ") } else { "the start of the runs below".into() };
    let rest = match claim.states.len() {
        1 => "at each state".into(),
        _ => format!("as one state varies and the rest stay at {home}"),
    };
    let others = " With several inputs, each value shown is allowed together with some values of the others.";
    format!(
        r#"<section id="allowed">
<h2>Allowed inputs</h2>
<p>What the filter lets through (blue), within the bounds (grey), {rest}.{}</p>
<div class="charts">{}</div>
</section>"#,
        if claim.inputs.len() > 1 { others } else { "" },
        charts::allowed(report).concat()
    )
}

fn runs(report: &Report) -> String {
    let filtered = &report.runs.filtered;
    if filtered.is_empty() {
        return String::new();
    }
    let ending = |run: &[Sample]| match run.last() {
        Some(Sample { status: Status::Unsafe, time, .. }) => {
            format!("leaves the safe set by time {}", number(*time, 4))
        }
        Some(Sample { status: Status::Outside, time, .. }) => {
            format!("is outside the envelope at time {}", number(*time, 4))
        }
        Some(Sample { status: Status::Ended, time, .. }) => {
            format!("safely reaches the goal at time {}", number(*time, 4))
        }
        _ => format!("stays safe for all {}", count(run.len(), "period")),
    };
    format!(
        r#"<section id="runs">
<h2>With and without the filter</h2>
<p>A hostile controller and hostile disturbances push towards one bound after another. The unfiltered run (red) {}.
The filtered run (black) {}; the filter changes the wanted inputs (blue) in {}.</p>
<div class="charts">{}</div>
</section>"#,
        ending(&report.runs.unfiltered),
        ending(filtered),
        count(filtered.iter().filter(|sample| sample.status == Status::Changed).count(), "period"),
        charts::runs(report).concat()
    )
}

fn margins(report: &Report) -> String {
    let claim = report.verified.claim();
    let share =
        |margin: &Margin| margin.throughout / (2.0 * report.scale.unit_of(&margin.wall.halfspace));
    let mut margins: Vec<&Margin> = report.evidence.margins.iter().collect();
    if margins.is_empty() {
        return String::new();
    }
    let unlisted =
        if claim.conditions.is_empty() { "" } else { " The conditions are not in this table." };
    margins.sort_by(|a, b| share(a).total_cmp(&share(b)));
    let mut rows = String::new();
    for margin in margins.iter().take(MARGINS) {
        let cells = [
            number(margin.at_samples, 3),
            number(margin.throughout, 3),
            number(100.0 * share(margin), 2) + "%",
            (margin.piece + 1).to_string(),
        ];
        let bound = formula(&margin.wall.rule.describe(claim));
        rows += &format!(
            "<tr><th><code>{bound}</code></th><td>{}</td></tr>\n",
            cells.join("</td><td>")
        );
    }
    format!(
        r#"<section id="margins">
<h2>Tightest margins</h2>
<p>The room that the proof leaves at each bound, in that bound's units: the tightest {} of {}. A small margin shows which
bound limits the envelope. It is no weakness in the proof.{unlisted}</p>
<table class="numbers">
<tr><th>Bound</th><th>At the samples</th><th>At any instant</th><th>Share of the range</th><th>Piece</th></tr>
{rows}</table>
</section>"#,
        margins.len().min(MARGINS),
        margins.len()
    )
}
