use std::f64::consts::TAU;
use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tiny_skia::Pixmap;

use crate::{DECAY, DECAY_ENVELOPE, Folder};

/// Three decaying states, with a constraint on two of them and an initial box.
const THREE: &str = r#"period = 0.1
constraints = ["a + c <= 1.5"]
states = { a = [-1, 1], b = [-2, 2], c = [-1, 1] }
inputs = { u = [-2, 2] }
dynamics = { a = "u - a", b = "-b", c = "-2*c" }
initial = { a = [-0.1, 0.1], b = [-0.1, 0.1], c = [-0.1, 0.1] }
"#;
const THREE_ENVELOPE: &str = r#"{"states": ["a", "b", "c"], "inputs": ["u"], "zonotopes": [{"center": [0, 0, 0, 0],
    "generators": [[0.5, 0, 0, 0], [0, 1.5, 0, 0], [0, 0, 0.7, 0], [-0.3, 0, 0, 0.1]]}]}"#;

/// Opens `c.html` in headless Chromium, and gives what the body of a function returns there. `None` without a browser.
fn in_browser(folder: &Folder, body: &str) -> Option<Value> {
    let found = ["chromium", "chromium-browser", "google-chrome"].into_iter().find(|name| {
        Command::new(name).arg("--version").output().is_ok_and(|output| output.status.success())
    });
    let Some(browser) = found else {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "CI needs Chromium");
        eprintln!("skipped: Chromium is not installed");
        return None;
    };
    let watch =
        "<script>const faults = []; addEventListener('error', (e) => faults.push(e.message), true);
        addEventListener('securitypolicyviolation', (e) => faults.push(e.blockedURI));</script>";
    let probe = format!(
        "<script>addEventListener('pageshow', () => {{ const result = (() => {{ {body} }})();
        document.body.textContent = '@@' + JSON.stringify([faults, result]) + '@@';
        }});</script></body>"
    );
    let page = folder.read("c.html").replacen("<title>", &format!("{watch}<title>"), 1);
    fs::write(folder.path("probe.html"), page.replacen("</body>", &probe, 1)).unwrap();

    let mut command = Command::new(browser);
    command.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    command.args(["--disable-background-networking", "--disable-component-update", "--dump-dom"]);
    command.arg(format!("--user-data-dir={}", folder.path("profile").display()));
    // Chromium cannot use its sandbox as root.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&folder.path("probe.html").metadata().unwrap()) == 0 {
        command.arg("--no-sandbox");
    }
    let output =
        command.arg(format!("file://{}", folder.path("probe.html").display())).output().unwrap();
    let dom = String::from_utf8_lossy(&output.stdout);
    let stderr = String::from_utf8_lossy(&output.stderr);
    let result = dom.split("@@").nth(1).unwrap_or_else(|| panic!("no result: {stderr}"));
    let mut result: Value = serde_json::from_str(
        &result.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&"),
    )
    .unwrap();
    assert_eq!(result[0], json!([]), "the page's script failed, or it tried to load something");
    Some(result[1].take())
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

/// The least and the greatest pixel across of a path in the main picture.
fn extent(picture: &str, layer: &str) -> (f64, f64) {
    let path = between(picture, &format!(r#"id="{layer}-path" d=""#), "\"");
    let across = path.split(['M', 'Z', ' ']).flat_map(str::parse::<f64>).step_by(2);
    across.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)))
}

#[test]
fn the_page_states_the_claim_the_hash_and_the_margins() {
    let folder = Folder::decay();
    folder.succeed(&["report", "c.zcert"]);
    let page = folder.read("c.html");
    let bytes = fs::read(folder.path("c.zcert")).unwrap();
    let hash: String = bytes[bytes.len() - 32..].iter().map(|byte| format!("{byte:02x}")).collect();
    for text in [
        "Proved.",
        &hash,
        "x′ = u - x",
        "-2 ≤ u ≤ 2",
        "(red) leaves the safe set",
        "(black) stays safe",
    ] {
        assert!(page.contains(text), "{text}");
    }
    assert!(page.contains("x ≥ -1</code></th><td>0.5</td><td>0.5</td><td>25%</td><td>1</td>"));
    assert!(page.contains("u ≤ 2</code></th><td>1.9</td><td>1.9</td>"));
}

#[test]
fn the_picture_has_the_sets_at_their_true_sizes() {
    let folder = Folder::certified(THREE, Some(THREE_ENVELOPE), &[]);
    folder.succeed(&["report", "c.zcert", "--axes", "b,a", "-o", "c.svg"]);
    let picture = folder.read("c.svg");
    let (left, right) = extent(&picture, "safe");
    for (layer, radius) in [("envelope", 1.5), ("reach", 1.5 * (-0.1f64).exp()), ("initial", 0.1)] {
        let (low, high) = extent(&picture, layer);
        let [low, high] = [low, high].map(|x| 4.0 * (x - left) / (right - left) - 2.0);
        assert!(
            (low + radius).abs() < 2e-3 && (high - radius).abs() < 2e-3,
            "{layer}: {low} to {high}"
        );
    }
    assert!(
        folder
            .fail(2, &["report", "c.zcert", "--axes", "a,w"])
            .contains("expected one of a, b, c, u")
    );
}

#[test]
fn a_plant_of_one_state_shows_its_reachable_set() {
    let folder = Folder::decay();
    folder.succeed(&["report", "c.zcert", "-o", "c.svg"]);
    let picture = folder.read("c.svg");
    let ((left, right), (low, high)) = (extent(&picture, "safe"), extent(&picture, "reach"));
    let radius = 0.1 + 0.4 * (-0.1f64).exp();
    assert!(((high - low) / (right - left) - radius).abs() < 1e-3, "{low} to {high}");
}

#[test]
fn choosing_axes_in_the_browser_draws_what_the_command_draws() {
    let folder = Folder::certified(THREE, Some(THREE_ENVELOPE), &[]);
    folder.succeed(&["report", "c.zcert"]);
    let script = "const layers = ['safe', 'envelope', 'reach', 'initial', 'filtered', 'unfiltered'];
        document.querySelector('[data-layer=reach]').click();
        return [[2, 0], [0, 3], [3, 1], [3, 3]].map((axes) => {
            const choices = document.querySelectorAll('select');
            axes.forEach((axis, side) => { choices[side].selectedIndex = axis; });
            choices[0].dispatchEvent(new Event('change', { bubbles: true }));
            return {
                names: ['across', 'up'].map((id) => document.getElementById(id).lastChild.textContent).join(),
                hidden: layers.filter((id) => getComputedStyle(document.getElementById(id)).display === 'none'),
                paths: Object.fromEntries(layers.map((id) => [id, document.getElementById(id + '-path').getAttribute('d')])),
            };
        });";
    let Some(views) = in_browser(&folder, script) else { return };
    for (k, axes) in ["c,a", "a,u", "u,b", "u,u"].into_iter().enumerate() {
        assert_eq!((&views[k]["names"], &views[k]["hidden"]), (&json!(axes), &json!(["reach"])));
        folder.succeed(&["report", "c.zcert", "--axes", axes, "-o", "c.svg"]);
        let picture = folder.read("c.svg");
        for (layer, path) in views[k]["paths"].as_object().unwrap() {
            assert_eq!(
                path,
                between(&picture, &format!(r#"id="{layer}-path" d=""#), "\""),
                "{layer} on {axes}"
            );
        }
    }
    let corners = views[0]["paths"]["safe"].as_str().unwrap().split(' ').count() / 2;
    assert_eq!(corners, 5, "the constraint cuts a corner off");
}

#[test]
fn a_name_adds_nothing_to_the_page() {
    let name = r#"</title></script><script>alert(1)</script><img src=x>"' &amp; {data} <!--"#;
    let folder =
        Folder::certified(&format!("name = {}\n{DECAY}", json!(name)), Some(DECAY_ENVELOPE), &[]);
    let plain = Folder::decay();
    let [named, unnamed] = [&folder, &plain].map(|folder| {
        folder.succeed(&["report", "c.zcert"]);
        folder.read("c.html").matches(['<', '>', '"', '\'']).collect::<String>()
    });
    assert_eq!(named, unnamed);
    let script = "return [document.querySelector('h1 bdi').textContent, document.images.length];";
    if let Some(seen) = in_browser(&folder, script) {
        assert_eq!(seen, json!([name, 0]));
    }
}

/// Every kind of claim at once. The envelope goes across the seam of the angle.
const FIELD: &str = r#"period = 0.1
constraints = ["(x - 1)^2 + (y - 1)^2 >= 0.25", "x <= -1.501 or x >= -1.499 or y >= -1", "x*u <= 1.5"]
until = ["x >= 1.5 and y <= -1"]
states = { x = [-2, 2], y = [-2, 2], a = "angle", z = [0, inf] }
inputs.u.values = [-1, 0, 1]
update = { x = "x/2", y = "y/2", a = "pi + sin(a)/2", z = "0.5 + z/2" }
"#;
const FIELD_ENVELOPE: &str = r#"{"c": [0, 0, 3, 1, 0],
    "G": [[0.5, 0, 0, 0], [0, 0.5, 0, 0], [0, 0, 1, 0], [0, 0, 0, 0.5], [0, 0, 0, 0]]}"#;

fn picture(folder: &Folder, axes: &str) -> String {
    folder.succeed(&["report", "c.zcert", "--axes", axes, "-o", "c.svg"]);
    folder.read("c.svg")
}

/// The points of each polygon or line of a layer, as shares of the frame from its lower left corner.
fn shapes(picture: &str, layer: &str) -> Vec<Vec<[f64; 2]>> {
    let shape = |text: &str| {
        let pixels = Vec::from_iter(text.split([' ', 'Z']).flat_map(str::parse::<f64>));
        pixels.chunks(2).map(|at| [at[0] / 620.0, 1.0 - at[1] / 460.0]).collect()
    };
    between(picture, &format!(r#"id="{layer}-path" d=""#), "\"")
        .split('M')
        .skip(1)
        .map(shape)
        .collect()
}

/// Whether one of a layer's convex polygons holds a point.
fn covers(picture: &str, layer: &str, [x, y]: [f64; 2]) -> bool {
    shapes(picture, layer).iter().any(|corners| {
        let edges = corners.iter().zip(corners.iter().cycle().skip(1));
        let turns = Vec::from_iter(
            edges.map(|(a, b)| (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0])),
        );
        turns.iter().all(|turn| *turn >= 0.0) && turns.iter().any(|turn| *turn > 0.0)
    })
}

/// The share of an axis with the bounds `[-2, 2]`, which has 6% of room at each end.
fn share(value: f64) -> f64 {
    0.5 + value / 4.48
}

#[test]
fn obstacles_and_the_goal_are_drawn_where_they_are() {
    let folder = Folder::certified(FIELD, Some(FIELD_ENVELOPE), &[]);
    let [plain, turned] = ["x,y", "y,x"].map(|axes| picture(&folder, axes));
    let places = [
        ("obstacles", [1.0, 1.0], true),
        ("obstacles", [1.34, 0.66], true),
        ("obstacles", [1.37, 0.63], false),
        ("obstacles", [-1.45, -1.5], false),
        ("goal", [1.51, -1.01], true),
        ("goal", [1.49, -1.01], false),
        ("goal", [1.51, -0.99], false),
        ("shadows", [1.52, 0.0], true),
        ("shadows", [1.48, 0.0], false),
    ];
    for (layer, [x, y], is_covered) in places {
        assert_eq!(covers(&plain, layer, [share(x), share(y)]), is_covered, "{layer} at {x}, {y}");
        assert_eq!(covers(&turned, layer, [share(y), share(x)]), is_covered, "{layer} at {x}, {y}");
    }
    assert!(covers(&plain, "obstacles", [share(-1.5), share(-1.5)]), "a wall thinner than a pixel");

    // Against another axis, no value of x is closed whatever y is.
    let other = picture(&folder, "x,z");
    assert!(shapes(&other, "obstacles").is_empty());
    assert!(
        covers(&other, "shadows", [share(1.0), 0.4]) && covers(&other, "goal", [share(1.7), 0.4])
    );
}

#[test]
fn an_angle_wraps_an_infinite_side_is_open_and_listed_values_are_bands() {
    let folder = Folder::certified(FIELD, Some(FIELD_ENVELOPE), &[]);
    let wrapped = picture(&folder, "a,z");
    for (angle, is_covered) in [(2.1, true), (1.9, false), (3.9 - TAU, true), (4.1 - TAU, false)] {
        assert_eq!(covers(&wrapped, "envelope", [0.5 + angle / TAU, 0.6]), is_covered, "{angle}");
    }
    assert!(covers(&wrapped, "safe", [0.001, 0.999]) && !covers(&wrapped, "safe", [0.5, 0.02]));
    // The run goes to and fro across the seam, and never through the middle of the picture.
    let lines = shapes(&wrapped, "filtered");
    let mut steps = lines.iter().flat_map(|line| line.windows(2));
    assert!(
        lines.len() > 1 && steps.all(|step| (step[0][0] - step[1][0]).abs() < 0.5),
        "{lines:?}"
    );
    assert_eq!(shapes(&picture(&folder, "z,u"), "safe").len(), 3);
}

#[test]
fn the_page_states_every_kind_of_claim() {
    let folder = Folder::certified(FIELD, Some(FIELD_ENVELOPE), &[]);
    folder.succeed(&["report", "c.zcert"]);
    let page = folder.read("c.html");
    for text in [
        "moves in discrete time",
        "next x = x/2",
        "a is an angle",
        "<li>z ≥ 0</li>",
        "u ∈ {-1, 0, 1}",
        "x ≥ 1.5",
        "≥ 0.25",
        "up to and including the first sample",
    ] {
        assert!(page.contains(text), "{text}");
    }
    assert!(!page.contains("for ever") && !page.contains("NaN"));
}

#[test]
fn the_browser_draws_obstacles_and_angles_as_the_command_does() {
    let folder = Folder::certified(FIELD, Some(FIELD_ENVELOPE), &[]);
    folder.succeed(&["report", "c.zcert"]);
    let pairs = [[0, 1], [1, 0], [2, 0], [1, 2], [4, 0], [2, 2], [0, 0], [3, 4]];
    let script = format!(
        "return {pairs:?}.map((axes) => {{
            const choices = document.querySelectorAll('select');
            axes.forEach((axis, side) => {{ choices[side].selectedIndex = axis; }});
            choices[0].dispatchEvent(new Event('change', {{ bubbles: true }}));
            return Array.from(document.querySelectorAll('#plane path[id]'), (path) => [path.id, path.getAttribute('d')]);
        }});"
    );
    let Some(views) = in_browser(&folder, &script) else { return };
    for (k, pair) in pairs.into_iter().enumerate() {
        let axes = pair.map(|j| ["x", "y", "a", "z", "u"][j]).join(",");
        let picture = picture(&folder, &axes);
        let paths: Vec<(String, String)> = serde_json::from_value(views[k].clone()).unwrap();
        assert_eq!(paths.len(), 8);
        for (id, path) in paths {
            assert_eq!(
                path,
                between(&picture, &format!(r#"id="{id}" d=""#), "\""),
                "{id} on {axes}"
            );
        }
    }
}

#[test]
fn every_accepted_certificate_gets_a_page() {
    let folder = Folder::with("");
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/accept"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let files = files.map(|file| file.into_os_string().into_string().unwrap());
    for file in files.filter(|file| file.ends_with(".zcert") && !file.contains("accept/found-")) {
        folder.succeed(&["report", &file, "-o", "c.html"]);
        let page = folder.read("c.html");
        let numbers = between(&page, r#"id="data">"#, "</script>");
        assert!(serde_json::from_str::<Value>(numbers).is_ok() && !page.contains("NaN"), "{file}");
    }
}

#[test]
fn a_png_shows_the_sets_and_the_labels() {
    let folder = Folder::certified(FIELD, Some(FIELD_ENVELOPE), &[]);
    folder.succeed(&["report", "c.zcert", "--axes", "x,y", "-o", "c.PNG"]);
    let image = Pixmap::decode_png(&fs::read(folder.path("c.PNG")).unwrap()).unwrap();
    let colour =
        |x: u32, y: u32| image.pixel(x, y).map(|at| [at.red(), at.green(), at.blue()]).unwrap();
    // It has two pixels to a unit, and its frame starts at (72, 10).
    let at = |x: f64, y: f64| {
        colour((144.0 + 1240.0 * share(x)) as u32, (940.0 - 920.0 * share(y)) as u32)
    };
    assert_eq!([at(1.0, 1.0), at(-1.0, 1.5)], [[0x52, 0x60, 0x6d], [0xee, 0xf1, 0xf4]]);
    let mut below_the_ticks = (956..980).flat_map(|y| (144..1384).map(move |x| (x, y)));
    assert!(below_the_ticks.any(|(x, y)| colour(x, y)[0] < 0x60));
}

#[test]
fn a_kind_of_file_that_is_not_offered_is_refused() {
    let folder = Folder::decay();
    for name in ["c.pdf", "c.jpg"] {
        let message = folder.fail(2, &["report", "c.zcert", "-o", name]);
        assert!(message.contains(&name[1..]) && message.contains(".svg or .png"), "{message}");
        assert!(!folder.path(name).exists());
    }
    for name in ["page", "c.HTM"] {
        folder.succeed(&["report", "c.zcert", "-o", name]);
        assert!(folder.read(name).starts_with("<!doctype html>"));
    }
}
