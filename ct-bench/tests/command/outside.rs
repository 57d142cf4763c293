//! A user's own crate, with leaks of its own and one planted in a dependency.

use crate::{has_row, run, scratch};
use serde_json::Value;
use std::fs;
use std::path::Path;
use std::process::Command;

const PROGRAM: &str = include_str!("user.txt");
const ANYWHERE: &str = include_str!("anywhere.txt");

/// The crate's files. One line of `subtle` is changed so that `Choice::from` can branch.
fn files() -> Vec<(&'static str, String)> {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let metadata = Command::new(env!("CARGO"))
        .args(["metadata", "--format-version=1", "--filter-platform=host-tuple"])
        .output()
        .unwrap();
    let metadata: Value = serde_json::from_slice(&metadata.stdout).unwrap();
    let subtle = metadata["packages"]
        .as_array()
        .unwrap()
        .iter()
        .find(|package| package["name"] == "subtle")
        .unwrap();
    let manifest = Path::new(subtle["manifest_path"].as_str().unwrap());
    let source = fs::read_to_string(manifest.with_file_name("src/lib.rs")).unwrap();
    let leaky = source.replace(
        "Choice(black_box(input))",
        "if black_box(unsafe { PLANTED }) && black_box(input) == 1 { for i in 0..50 { black_box(i); } } Choice(black_box(input))",
    );
    assert_ne!(leaky, source);
    // The tutorial's functions are taken from its text.
    let chapter = include_str!("../../../docs/tutorial/13-auditing.md");
    let function = |name: &str| {
        let text = &chapter[chapter.find(&format!("\nfn {name}(")).unwrap()..];
        text[..text.find("\n}\n").unwrap() + 3].to_owned()
    };
    vec![
        ("subtle/Cargo.toml", fs::read_to_string(manifest).unwrap()),
        (
            "subtle/src/lib.rs",
            leaky + "/// Set by the program.\npub static mut PLANTED: bool = false;",
        ),
        ("src/main.rs", PROGRAM.into()),
        ("src/bin/anywhere.rs", ANYWHERE.into()),
        (
            "src/chapter.rs",
            ["leaky_clamp", "clamp", "leaky_look_up", "look_up"].map(function).concat(),
        ),
        ("Cargo.lock", fs::read_to_string(here.join("../Cargo.lock")).unwrap()),
        (
            ".cargo/config.toml",
            "build.rustflags = ['--cfg', 'shipped', '-Aunexpected_cfgs']".into(),
        ),
        (
            "Cargo.toml",
            format!(
                "package = {{ name = 'user', edition = '2024', default-run = 'user' }}\nworkspace = {{ exclude = ['subtle'] }}\n\
                 features.extra = []\npatch.crates-io.subtle.path = 'subtle'\n\
                 dependencies.ct-bench = {{ path = {here:?}, default-features = false }}\n\
                 [target.'cfg(not(target_arch = \"aarch64\"))'.dependencies]\n\
                 ct-bench = {{ path = {here:?}, default-features = false, features = ['harness'] }}\n\
                 [profile.release]\ndebug = 'line-tables-only'\npackage = {{ '*' = {{ opt-level = 0, debug = false }}, ct-bench.opt-level = 1, ffa.opt-level = 2, subtle.opt-level = 2 }}\n"
            ),
        ),
    ]
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn an_outside_crate_gets_one_finding_for_each_leak_in_the_code_that_it_ships() {
    let user = scratch("user");
    for (name, content) in files() {
        fs::create_dir_all(user.join(name).parent().unwrap()).unwrap();
        fs::write(user.join(name), content).unwrap();
    }
    let audit_on = |backend: &str, arguments: &str| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(&user).env_remove("CARGO_TARGET_DIR").env_remove("RUSTFLAGS");
        cargo
            .args("run --release --quiet --features extra --".split(' '))
            .env("FFA_BACKEND", backend);
        run(cargo
            .args(arguments.split(' '))
            .env("PLANTED", if arguments.contains("overflowing") { "1" } else { "" }))
    };
    let audit = |arguments: &str| audit_on("portable", arguments);
    let leaks = |output: &str| output.matches("**Leak**").count();

    for name in ["dudect", "taint", "trace", "flow"] {
        let (status, output) = audit(&format!("{name} --filter overflowing_add"));
        assert!(status == 1 && output.contains("**Leak** in `overflowing_add`"), "{output}");
        // The leak is in a dependency, and is told under the user's line that leads to it.
        let line = PROGRAM.lines().position(|line| line.contains("overflowing_add")).unwrap() + 1;
        let heading = format!("in the crate `user`, at `user/src/main.rs:{line}`\n");
        let is_placed = output.contains("lib.rs") && output.contains(&heading);
        assert!(
            name == "dudect" || is_placed && output.matches(", in the crate ").count() == 1,
            "{output}"
        );
    }

    // What the tutorial's chapter on auditing claims.
    let (status, output) = audit("--filter mended");
    assert!(status == 0 && output.contains("no leak found\n"), "{output}");
    for name in ["flow", "taint", "trace"] {
        let (status, output) = audit(&format!("{name} --filter leaky"));
        assert!(status == 1 && leaks(&output) == 2, "{output}");
        assert!(output.contains("`leaky_clamp`") && output.contains("address"), "{output}");
    }

    // Every audit sees these two, and each is told once, at the user's line.
    let (status, output) = audit("--filter twice");
    assert!(status == 1 && leaks(&output) == 2, "{output}");
    for mark in ["// first leak", "// second leak"] {
        let line = PROGRAM.lines().position(|line| line.contains(mark)).unwrap() + 1;
        assert!(output.contains(&format!("src/main.rs:{line})")), "{output}");
    }
    assert!(output.contains("in inlined_check ("), "{output}");

    // Only following the marks finds a leak on one value, or tells a revealed verdict from a leak.
    assert_eq!(audit("trace --filter rare").0, 0);
    assert_eq!(audit("flow --filter rare").0, 1);
    let (status, output) = audit("flow --filter declassified");
    assert!(status == 0 && has_row(&output, &["`declassified`", "128", "0", "0", "2"]), "{output}");
    let (status, output) = audit("trace --filter declassified");
    assert!(status == 1 && output.contains("invalid"), "{output}");
    let (status, output) = audit("flow --filter x87");
    assert!(status == 2 && output.contains("there is no rule for fld1"), "{output}");

    // A block that a case keeps is never handed out again.
    for arguments in ["flow --filter keeps", "trace --filter last"] {
        let (status, output) = audit(arguments);
        assert!(status == 0 && output.contains("no leak found"), "{output}");
    }
    let (status, output) = audit("trace --filter keeps");
    assert!(status == 2 && output.contains("keeps more heap memory"), "{output}");

    with_a_command_for_qemu(&user);
    on_other_cpus(&user);
    crate::accepted::follows_its_code(&user);

    // Valgrind hides ADX from the program, which must find it anyway.
    if ct_bench::ffa::Backend::Adx.is_available() {
        let (status, output) = audit_on("adx", "taint --filter mended");
        assert!(status == 0 && output.contains("taint on adx (release): done"), "{output}");
        assert!(!output.contains("building for"), "{output}");
    }

    // These rebuild the program. The leak is there only with the user's flags and features. Runs may
    // share a target folder, and each takes its copy of the program away with it.
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                let (status, output) = audit("flow --filter shipped --build O2");
                assert!(status == 1 && output.contains("by flow on portable (O2)"), "{output}");
            });
        }
    });
    let left = fs::read_dir(user.join("target/ct-bench/release")).unwrap().flatten();
    assert!(!{ left }.any(|file| file.file_name().to_string_lossy().starts_with("ct-bench-")));
}

/// The check under QEMU takes a user's case whatever its name and width, or says why not.
fn with_a_command_for_qemu(user: &Path) {
    let blocks = |filter: &str| {
        let program = user.join("target/release/user");
        run(Command::new(&program).arg("qemu-x86_64").arg(&program).env("BLOCKS", filter))
    };
    let (status, output) = blocks("leaky");
    if !run(Command::new("qemu-x86_64").arg("-h")).1.contains("-plugin") {
        return assert!(status == 2 && output.contains("built without plugins"), "{output}");
    }
    assert!(status == 1 && output.contains("LEAK: Key::expand 4096"), "{output}");
    assert!(output.contains("LEAK: control: of mine"), "{output}");
    let (status, output) = blocks("clean");
    assert!(status == 0 && output.contains(": 1 cases"), "{output}");
    assert!(output.contains("skipped: search 64: it is left out of trace"), "{output}");
    let (status, output) = blocks("untraced");
    assert!(status == 2 && output.contains("no case was checked"), "{output}");
}

const TARGETS: [&str; 2] = ["aarch64-unknown-linux-gnu", "thumbv7em-none-eabi"];

/// One command audits a program on aarch64 and on a Cortex-M, whether or not `qemu-user` has plugins.
fn on_other_cpus(user: &Path) {
    // The `lacking` programs are replaced by one that knows no plugins.
    let audit = |lacking: &[&str], arguments: &str| {
        let folder = user.join(format!("lacking-{}", lacking.len()));
        fs::create_dir_all(&folder).unwrap();
        lacking
            .iter()
            .for_each(|name| _ = std::os::unix::fs::symlink("/bin/true", folder.join(name)));
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .current_dir(user)
            .env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()))
            .env_remove("CARGO_TARGET_DIR")
            .env_remove("RUSTFLAGS")
            .env_remove("FFA_BACKEND");
        cargo.args("run --release --quiet --features extra --bin anywhere --".split(' '));
        run(cargo
            .args(TARGETS.map(|target| format!("--target={target}")))
            .args(arguments.split(' ')))
    };
    assert_finds_the_leaks(audit(&[], "--time-limit 3 --skip Linux"));
    let (status, output) = audit(&[], "--skip spoiler --write-accepted accepted.toml");
    assert!(status == 0 && output.matches("- Accepted: ").count() == 2, "{output}");
    let (status, output) = audit(&[], "--target wasm32-wasip1");
    assert!(status == 2 && output.contains("QEMU needs a target for Linux"), "{output}");

    let (status, output) = audit(&["qemu-aarch64", "qemu-arm"], "--time-limit 3");
    assert!(output.contains("it made the system call 56"), "{output}");
    assert_finds_the_leaks((status, output));
    let (status, output) = audit(&["qemu-aarch64", "qemu-arm", "qemu-system-arm"], "--filter heap");
    assert!(status == 2 && output.contains("apt-get install qemu-system-arm"), "{output}");
}

fn assert_finds_the_leaks((status, output): (i32, String)) {
    assert!(status == 1 && output.matches("**Leak**").count() == 2, "{output}");
    assert_eq!(output.matches("| 3 of 3 ").count(), 3, "{output}");
    for (what, mark) in [("a memory address", "// the index"), ("a branch", "// the branch")] {
        let line = ANYWHERE.lines().position(|line| line.contains(mark)).unwrap() + 1;
        let finding = output
            .lines()
            .find(|text| text.contains(&format!("anywhere.rs:{line})")))
            .expect(&output);
        assert!(finding.contains(what) && finding.contains(&TARGETS.join(", ")), "{output}");
    }
    for (case, why) in [("panics", "on purpose"), ("hangs", "did not finish in 3 s")] {
        let voids =
            output.lines().filter(|line| line.contains(&format!("**Void** for `spoiler: {case}`")));
        assert!(
            voids
                .filter(|line| line.contains(why))
                .any(|line| TARGETS.iter().all(|target| line.contains(target))),
            "{output}"
        );
    }
}
