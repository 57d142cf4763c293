//! Races of powers in WebAssembly, timed under Node, and on two microcontrollers, counted in instructions
//! under QEMU.

use crate::report::{duration, ratio, table};
use crate::simulate::{Fallible, output};
use std::path::Path;
use std::process::Command;

/// The sizes that `small/` raises, in its order.
const BITS: [usize; 4] = [256, 1024, 2048, 4096];

/// A name, a target, and the emulator for it, unless that is Node.
const MACHINES: [(&str, &str, Option<&str>); 3] = [
    ("WebAssembly", "wasm32-wasip1", None),
    ("Cortex-M4", "thumbv7em-none-eabi", Some("qemu-arm")),
    ("riscv32", "riscv32imac-unknown-none-elf", Some("qemu-riscv32")),
];

fn build(folder: &Path, options: &[&str]) -> Fallible<String> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(env!("CARGO_MANIFEST_DIR")).args(["build", "--release"]);
    output(cargo.args(options).arg("--target-dir").arg(folder))
}

pub fn print_table() -> Fallible<()> {
    let (folder, mut rows) = (std::env::current_exe()?.with_file_name("small"), Vec::new());
    build(&folder, &["-p", "ffa-speed-counter"])?;
    for (name, target, emulator) in MACHINES {
        build(&folder, &["-p", "ffa-speed-small", "--target", target])?;
        let (program, mut command) = (
            folder.join(target).join("release/ffa-speed-small"),
            Command::new(emulator.unwrap_or("node")),
        );
        match emulator {
            Some(_) => command
                .arg("-plugin")
                .arg(folder.join("release/libffa_speed_counter.so"))
                .arg(program),
            None => command
                .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../../.ci/wasi.mjs"))
                .arg(program.with_extension("wasm")),
        };
        let costs: Vec<f64> =
            output(&mut command)?.lines().map(str::parse).collect::<Result<_, _>>()?;
        let show = |cost: f64| {
            if emulator.is_some() { format!("{:.2} million", cost / 1e6) } else { duration(cost) }
        };
        for (bits, &[ours, theirs]) in BITS.iter().zip(costs.as_chunks().0) {
            rows.push(vec![
                format!("{name}, {bits}"),
                show(ours),
                show(theirs),
                ratio(theirs / ours),
            ]);
        }
    }
    print!("{}", table(&["one mod-exp", "ffa", "crypto-bigint", "ratio"], rows));
    Ok(())
}
