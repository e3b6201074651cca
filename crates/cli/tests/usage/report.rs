use std::fs;
use std::process::Command;

use serde_json::{Value, json};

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
