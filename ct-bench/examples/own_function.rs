//! Audits a function of your own. It needs only `ct-bench` as a dependency.

use ct_bench::Case;
use ct_bench::ffa::FZ256;
use ct_bench::ffa::subtle::{ConditionallySelectable, ConstantTimeLess};

fn clamp(x: &FZ256, limit: &FZ256) -> FZ256 {
    FZ256::conditional_select(limit, x, x.ct_lt(limit))
}

fn main() -> std::process::ExitCode {
    ct_bench::main(vec![Case::new("clamp", |[x, limit]| clamp(x, limit))])
}
