//! The exported filter on an emulated Cortex-M4.

use std::fs;

use crate::agreement::scattered;
use crate::closed_loop::hostile_run;
use crate::host::{Call, Host, OPTIMISED};
use crate::{Export, Query, STRICT, available, run, source};

const COMPILER: &str = "arm-none-eabi-gcc";
const EMULATOR: &str = "qemu-system-arm";
const TARGET: [&str; 5] =
    ["-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16", "-Os"];
/// The emulator counts a nanosecond for each instruction, and the board's timer runs at 25 MHz.
const INSTRUCTIONS_IN_A_TICK: u64 = 40;

#[derive(Debug, Default)]
pub struct Cost {
    /// The tables, the routine, and what it needs of the compiler's library.
    pub flash: u64,
    /// The most of any query, as are the instructions.
    pub stack: u64,
    pub instructions: u64,
}

/// Tests that the board's answers are the host's, bit for bit.
pub fn run_on_board(export: &Export, host: &mut Host, queries: &[Query]) -> Cost {
    let row = |(state, wanted): &Query| {
        let values = state.iter().chain(wanted).map(|value| format!("{value:?}"));
        format!("{{{}}},\n", Vec::from_iter(values).join(", "))
    };
    let header = format!(
        "#define STATES {}\n#define INPUTS {}\nstatic const double queries[][STATES + INPUTS] = {{\n{}}};\n",
        queries[0].0.len(),
        queries[0].1.len(),
        queries.iter().map(row).collect::<String>(),
    );
    fs::write(export.folder.path().join("queries.h"), header).unwrap();
    let compile = |arguments: &[&str]| run(export.command(COMPILER).args(TARGET).args(arguments));
    compile(&[&STRICT[..], &["-std=c99", "-c", "filter.c"]].concat());
    let [board, script] = ["c", "ld"].map(|kind| source(&format!("tests/embedded/board.{kind}")));
    let link = ["-nostartfiles", "-T", script.to_str().unwrap(), "filter.o"];
    compile(&[&link[..], &["-I.", board.to_str().unwrap(), "-lm", "-o", "board"]].concat());
    compile(&[&link[..], &["-Wl,-e,zonocert_filter", "-lm", "-o", "alone"]].concat());

    let sizes = run(export.command("arm-none-eabi-size").arg("alone"));
    let flash = sizes.lines().nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap();
    let mut cost = Cost { flash, ..Cost::default() };
    let options = "-M mps2-an386 -display none -monitor none -serial none -nic none -semihosting -icount shift=0";
    let output = run(export.command(EMULATOR).args(options.split(' ')).args(["-kernel", "board"]));
    let lines = Vec::from_iter(output.lines().filter(|line| line.starts_with('0')));
    assert_eq!(lines.len(), queries.len(), "{output}");
    for (line, (state, wanted)) in lines.into_iter().zip(queries) {
        let words =
            Vec::from_iter(line.split(' ').map(|word| u64::from_str_radix(word, 16).unwrap()));
        let reply = host.ask(Call::Recover, state, wanted);
        let inputs = Vec::from_iter(words[3..].iter().copied().map(f64::from_bits));
        assert_eq!((words[0], inputs), (reply.status.into(), reply.inputs), "{state:?} {wanted:?}");
        cost.instructions = cost.instructions.max(words[1] * INSTRUCTIONS_IN_A_TICK);
        cost.stack = cost.stack.max(words[2]);
    }
    cost
}

#[test]
fn a_cortex_m4_gives_the_same_answers() {
    if !(available(COMPILER) && available(EMULATOR)) {
        return;
    }
    let plants = ["filters/jet-engine", "filters/quadrotor", "filters/boost", "filters/dubins"];
    for name in plants.into_iter().chain(["accept/whole-turn", "accept/round-goal"]) {
        let export = Export::of(name);
        let mut host = Host::new(&export, OPTIMISED);
        let queries = [hostile_run(&export, &mut host, 60), scattered(&export, 20)].concat();
        let cost = run_on_board(&export, &mut host, &queries);
        assert!(cost.stack <= export.stated("stack"), "{name}: {cost:?}");
        assert!(export.stated("tables") < cost.flash && cost.instructions > 0, "{name}: {cost:?}");
        if name == "filters/jet-engine" {
            assert!(cost.flash <= 64_000 && cost.stack <= 2_000, "{cost:?}");
        }
    }
}
