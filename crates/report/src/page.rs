//! The web page.

use zonocert_certfmt::v2::{Claim, Equation, Input, InputRange, Sides, State};
use zonocert_problem::{condition, constraint, decimal, expression};
use zonocert_simulation::{Sample, Status};

use crate::charts;
use crate::evidence::Margin;
use crate::markup::{count, escape, number};
use crate::report::Report;

/// The most rows in the table of margins.
const MARGINS: usize = 12;
/// A list of formulas longer than this starts folded.
const UNFOLDED: usize = 16;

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
    for (id, name, _) in &report.plane.layers()[1..] {
        switches +=
            &format!(r#"<label><input type="checkbox" data-layer="{id}" checked> {name}</label>"#);
    }
    format!(
        r#"<section>
<h2>The envelope</h2>
<form id="controls" hidden>
<p>{across}{up}</p>
<p>{switches}<label><input type="checkbox" id="outlines"> each piece</label></p>
</form>
<figure id="plane">{}
<figcaption>Every state that the envelope can reach in one period lies in the envelope again. The reachable set is the
proof's own enclosure; against an input it is a bar in the margin. The sets are projections, so other variables may take
any value; the safe set shows the constraints that involve no others.</figcaption>
</figure>
</section>"#,
        report.plane.picture(report.axes)
    )
}

fn statement(claim: &Claim) -> String {
    let range = |name: &str, sides: &Sides| match (&sides.low, &sides.high) {
        (Some(low), Some(high)) => {
            format!("{} ≤ {name} ≤ {}", decimal::show(low), decimal::show(high))
        }
        (Some(low), None) => format!("{name} ≥ {}", decimal::show(low)),
        (None, Some(high)) => format!("{name} ≤ {}", decimal::show(high)),
        (None, None) => format!("{name} has any value"),
    };
    let names: Vec<&str> = claim.names().collect();
    let state = |state: &State| match state.sides() {
        Some(sides) => range(&state.name, sides),
        None => format!("{} is an angle", state.name),
    };
    let input = |Input { name, range: own }: &Input| match own {
        InputRange::Between(sides) => range(name, sides),
        InputRange::Values(values) => {
            let values: Vec<String> = values.iter().map(|value| decimal::show(value)).collect();
            format!("{name} ∈ {{{}}}", values.join(", "))
        }
    };
    let equation = |(state, equation): (&State, &Equation)| match *equation {
        Equation::Flow(node) => format!("{}′ = {}", state.name, expression(claim, node)),
        Equation::Update(node) => format!("next {} = {}", state.name, expression(claim, node)),
    };
    let of_states = claim.state_constraints.iter().map(|side| constraint(&names, side));
    let inputs = &names[claim.states.len()..];
    let of_inputs = claim.input_constraints.iter().map(|side| constraint(inputs, side));
    let initial = claim.initial.iter().flatten().zip(&claim.states);
    let until = Some(&claim.until).filter(|until| !until.alternatives.is_empty());
    let lists: [(&str, Vec<String>); 7] = [
        ("Dynamics <i>f</i>", claim.states.iter().zip(&claim.equations).map(equation).collect()),
        ("Safe states <i>X</i>", claim.states.iter().map(state).chain(of_states).collect()),
        ("Admissible inputs <i>U</i>", claim.inputs.iter().map(input).chain(of_inputs).collect()),
        ("Conditions", claim.conditions.iter().map(|own| condition(claim, own)).collect()),
        ("Until", until.iter().map(|own| condition(claim, own)).collect()),
        (
            "Disturbances <i>W</i>",
            claim.disturbances.iter().map(|w| range(&w.name, &(&w.bounds).into())).collect(),
        ),
        (
            "Initial box <i>X</i>₀",
            initial.map(|(bounds, state)| range(&state.name, &bounds.into())).collect(),
        ),
    ];
    let mut formulas = String::new();
    for (title, lines) in lists.iter().filter(|(_, lines)| !lines.is_empty()) {
        let open = if lines.len() <= UNFOLDED { " open" } else { "" };
        let items: String = lines
            .iter()
            .map(|line| format!("<li>{}</li>", escape(&line.replace("<=", "≤").replace(">=", "≥"))))
            .collect();
        formulas +=
            &format!("<details{open}><summary>{title}</summary><ul>{items}</ul></details>\n");
    }
    let initial = "<tr><th>Initial</th><td>The envelope has inputs for every state of the initial box.</td>\
        <td><i>X</i>₀ ⊆ <i>S</i></td></tr>";
    format!(
        r#"<section>
<h2>The claim</h2>
<p>The plant <i>x</i>′ = <i>f</i>(<i>x</i>, <i>u</i>, <i>w</i>) is sampled with the period <i>T</i> = {period}. The
input <i>u</i> is held in between, and the disturbance <i>w</i> may vary in any way within its bounds. The envelope
<i>E</i> is a set of pairs (<i>x</i>, <i>u</i>), and <i>S</i> is the set of its states. From every pair in <i>E</i>:</p>
<table class="claim">
<tr><th>Admissible</th><td>The input is within its bounds.</td><td><i>u</i> ∈ <i>U</i></td></tr>
<tr><th>Safe</th><td>The solution exists for a whole period, and is safe at every instant.</td>
<td><i>x</i>(<i>t</i>) ∈ <i>X</i> for 0 ≤ <i>t</i> ≤ <i>T</i></td></tr>
<tr><th>Invariant</th><td>It ends that period at a state of the envelope.</td><td><i>x</i>(<i>T</i>) ∈ <i>S</i></td></tr>
{initial}
</table>
<p>So any controller that starts in <i>S</i> and picks its inputs from <i>E</i> is safe for ever.</p>
<div class="formulas">
{formulas}</div>
</section>"#,
        period = decimal::show(&claim.period),
        initial = if claim.initial.is_some() { initial } else { "" },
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
    let share = |margin: &Margin| {
        margin.throughout / (2.0 * report.plant.space.scale.unit_of(&margin.wall.halfspace))
    };
    let mut margins: Vec<&Margin> = report.evidence.margins.iter().collect();
    margins.sort_by(|a, b| share(a).total_cmp(&share(b)));
    let mut rows = String::new();
    for margin in margins.iter().take(MARGINS) {
        let cells = [
            number(margin.at_samples, 3),
            number(margin.throughout, 3),
            number(100.0 * share(margin), 2) + "%",
            (margin.piece + 1).to_string(),
        ];
        let bound = escape(&margin.wall.rule.describe(claim).replace("<=", "≤").replace(">=", "≥"));
        rows += &format!(
            "<tr><th><code>{bound}</code></th><td>{}</td></tr>\n",
            cells.join("</td><td>")
        );
    }
    format!(
        r#"<section id="margins">
<h2>Tightest margins</h2>
<p>The room that the proof leaves at each bound, in that bound's units: the tightest {} of {}. A small margin shows which
bound limits the envelope. It is no weakness in the proof.</p>
<table class="numbers">
<tr><th>Bound</th><th>At the samples</th><th>At any instant</th><th>Share of the range</th><th>Piece</th></tr>
{rows}</table>
</section>"#,
        margins.len().min(MARGINS),
        margins.len()
    )
}
