//! `ffa-speed-guest ffa|AWS-LC 1024|2048 COUNT` does COUNT mod-exps, and prints the last.

use aws_lc_sys as c;
use ffa::{FZ, OddModulus};
use std::ptr::null_mut;

fn run<const N: usize>(library: &str, count: usize) -> FZ<N> {
    let m = FZ::<N>::from_words([0x9e37_79b9_7f4a_7c15; N]);
    let (x, e, mut power) = (m >> 3, m ^ (m >> 7), FZ::ZERO);
    let odd = OddModulus::new(&m).expect("the modulus is odd");
    // SAFETY: every object comes from the library, and each buffer has the length passed with it.
    unsafe {
        let [their_x, their_e, their_m] =
            [x, e, m].map(|x| c::BN_bin2bn(x.to_be_bytes().as_ptr(), 8 * N, null_mut()));
        let (result, ctx, mut bytes) = (c::BN_new(), c::BN_CTX_new(), x.to_be_bytes());
        let mont = c::BN_MONT_CTX_new_for_modulus(their_m, ctx);
        for _ in 0..count {
            power = if library == "ffa" {
                odd.pow(&x, &e)
            } else {
                assert_eq!(
                    c::BN_mod_exp_mont_consttime(result, their_x, their_e, their_m, ctx, mont),
                    1
                );
                c::BN_bn2bin_padded(bytes.as_mut_ptr(), 8 * N, result);
                FZ::from_be_slice(&bytes).expect("it is below the modulus")
            };
        }
    }
    power
}

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let (library, count) = (&arguments[1], arguments[3].parse().expect("COUNT is a number"));
    match &*arguments[2] {
        "1024" => println!("{:x}", run::<16>(library, count)),
        _ => println!("{:x}", run::<32>(library, count)),
    }
}
