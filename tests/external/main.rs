//! Tests against material from outside the project: public vectors, in the folder named by `FFA_VECTORS`,
//! and the `openssl`, `ssh-keygen` and Python programs. Where that is missing, they are reported as
//! ignored.

#[path = "../common/mod.rs"]
mod common;

/// Calls `$check::<N>` at the smallest width that holds `$bits`, and at the next one up. It is
/// compiled for the widths listed.
macro_rules! at_two_widths {
    ($bits:expr, $check:ident $arguments:tt, $($width:literal)+) => {
        let words = ($bits as usize).div_ceil(64).next_power_of_two();
        for n in [words, 2 * words] {
            match n {
                $($width => $check::<$width> $arguments,)+
                _ => panic!("no width of {n} words"),
            }
        }
    };
}

mod blind_signatures;
mod boringssl;
mod certificates;
mod key_forms;
mod openssl;
mod rejection;
mod rsa_labs;
#[cfg(feature = "cli")]
mod written_keys;

use libtest_mimic::{Arguments, Trial};

fn read_vectors(name: &str) -> String {
    let folder =
        std::env::var("FFA_VECTORS").expect("FFA_VECTORS names the folder of test vectors");
    std::fs::read_to_string(format!("{folder}/{name}"))
        .unwrap_or_else(|error| panic!("{folder}/{name}: {error}"))
}

fn trial(name: &str, available: bool, test: impl FnOnce() + Send + 'static) -> Trial {
    let test = || {
        test();
        Ok(())
    };
    Trial::test(name, test).with_ignored_flag(!available)
}

fn main() {
    let vectors = std::env::var_os("FFA_VECTORS").is_some();
    let openssl = std::process::Command::new("openssl")
        .args(["list", "-providers"])
        .output()
        .is_ok_and(|output| output.status.success());
    let ssh = openssl && std::process::Command::new("ssh-keygen").arg("-?").output().is_ok();
    let mut trials = vec![
        trial("openssl::key_forms::each_is_read", ssh, key_forms::each_is_read),
        trial(
            "openssl::key_forms::each_refusal_advises_a_command_that_works",
            ssh,
            key_forms::each_refusal_advises_a_command_that_works,
        ),
        trial(
            "openssl::made_up_messages_are_the_same",
            openssl && rejection::python().is_some(),
            rejection::made_up_messages_are_openssls,
        ),
        #[cfg(feature = "cli")]
        trial("openssl::agrees_on_every_scheme", openssl, openssl::agrees_on_every_scheme),
        #[cfg(feature = "cli")]
        trial(
            "openssl::agrees_on_the_scheme_that_a_key_is_for",
            openssl,
            openssl::agrees_on_the_scheme_that_a_key_is_for,
        ),
        trial(
            "openssl::gives_the_same_bytes_on_fresh_keys",
            openssl,
            openssl::gives_the_same_bytes_on_fresh_keys,
        ),
        trial(
            "openssl::verifies_our_certificates_and_requests",
            openssl,
            certificates::openssl_verifies_them,
        ),
        trial(
            "openssl::restricted_keys_are_seen_and_written_back",
            openssl,
            certificates::restricted_keys_are_seen_and_written_back,
        ),
        #[cfg(feature = "cli")]
        trial(
            "openssl::and_ssh_keygen_read_what_we_write",
            ssh,
            written_keys::openssl_and_ssh_keygen_read_them,
        ),
        #[cfg(feature = "cli")]
        trial(
            "openssl::in_python_reads_our_web_keys",
            rejection::python().is_some(),
            written_keys::python_reads_web_keys,
        ),
        trial(
            "openssl::signs_and_verifies_blind_signatures",
            openssl,
            blind_signatures::openssl_signs_and_verifies_them,
        ),
        trial("openssl::accepts_our_keys", openssl, openssl::accepts_our_keys),
        trial("every_other_back_end_passes_too", vectors, || {
            common::rerun_on_other_back_ends(&["--skip", "openssl"])
        }),
    ];
    trials.extend(
        boringssl::FILES
            .map(|file| trial(&format!("boringssl::{file}"), vectors, || boringssl::run(file))),
    );
    trials.extend(
        rsa_labs::FILES
            .map(|file| trial(&format!("rsa_labs::{file}"), vectors, || rsa_labs::run(file))),
    );
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
