//! The trace audit: the operation is single-stepped on this CPU, and must take the same
//! instruction addresses, memory addresses and division operands for every class.

core::cfg_select! {
    all(target_arch = "x86_64", target_os = "linux") => {
        mod compare;
        mod machine;
        mod stepper;

        pub(super) use compare::audit;

        pub(super) fn availability() -> Result<(), String> {
            if is_x86_feature_detected!("xsave") { Ok(()) } else { Err("this CPU lacks XSAVE".into()) }
        }
    }
    _ => {
        pub(super) fn availability() -> Result<(), String> {
            Err("it needs x86-64 Linux".into())
        }

        pub(super) fn audit(_: &mut crate::Case, _: &mut crate::classes::Generator, _: bool) -> super::report::Finding {
            unreachable!("the audit is planned only where it is available")
        }
    }
}
