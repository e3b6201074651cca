//! Other compilers, C++ and Octave.

use std::fs;

use crate::{Export, STRICT, available, run, source};

#[test]
fn it_compiles_without_a_warning() {
    let compilers = [("gcc", "c"), ("gcc", "c++"), ("clang", "c"), ("clang", "c++")];
    for name in ["accept/forged-name", "accept/round-goal", "release-1/quadrotor"] {
        let export = Export::of(name);
        for (compiler, language) in compilers.into_iter().filter(|own| available(own.0)) {
            let standard = if language == "c" { "-std=c99" } else { "-std=c++11" };
            let options = ["-O2", "-x", language, standard, "-c", "filter.c"];
            assert_eq!(run(export.command(compiler).args(STRICT).args(options)), "");
        }
    }
}

#[test]
fn fast_math_is_refused() {
    let export = Export::of("accept/pair");
    let output = export.command("cc").args(["-ffast-math", "-c", "filter.c"]).output().unwrap();
    assert!(!output.status.success());
    assert!(String::from_utf8_lossy(&output.stderr).contains("do not hold with fast-math"));
}

/// The program is the one in the manual.
#[test]
fn a_cpp_program_calls_it_by_its_prefix() {
    if !available("g++") {
        return;
    }
    let export = Export::of("accept/found-jet-engine");
    let manual = fs::read_to_string(source("../../docs/embedded.md")).unwrap();
    let program = manual.split("```cpp\n").nth(1).unwrap().split("```").next().unwrap();
    let filter = zonocert_embedded::c_file(&export.verified, "engine").unwrap();
    fs::write(export.folder.path().join("engine.c"), filter).unwrap();
    fs::write(export.folder.path().join("node.cpp"), program).unwrap();
    // Two filters go into one program.
    run(export.command("gcc").args(["-c", "engine.c", "filter.c"]));
    run(export
        .command("g++")
        .args(STRICT)
        .args(["node.cpp", "engine.o", "filter.o", "-o", "node"]));
    let node = export.folder.path().join("node");
    assert_eq!(run(&mut export.command(node.to_str().unwrap())), "apply 0.001\n");
}

#[test]
fn the_mex_example_runs_in_octave() {
    if !(available("octave-cli") && available("mkoctfile")) {
        return;
    }
    let export = Export::of("accept/found-jet-engine");
    run(export.command("mkoctfile").args(["--mex", "-I."]).arg(source("usage/filter_mex.c")));
    let nearest = export.filter.nearest(&[0.0, 0.0], &[9.0]).unwrap().unwrap().inputs[0];
    let script = format!(
        "[u, status] = filter_mex([0 0], 0.001); assert([u status], [0.001 0]);
         [u, status] = filter_mex([0 0], 9); assert([u status], [{nearest} 1], 1e-7);
         [u, status] = filter_mex([9 0], 0); assert(isempty(u) && status == 2);
         try filter_mex(0, 0); catch failure; disp(failure.message); end"
    );
    let output =
        run(export.command("octave-cli").args(["--norc", "--no-history", "--eval", &script]));
    assert!(output.contains("expected 2 real doubles in state"), "{output}");
}
