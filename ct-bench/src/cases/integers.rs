//! `FZ` and `Signed`.

use super::modular::below;
use super::{random_search, secret_rng};
use crate::Case;
use crate::prelude::*;
use core::fmt::{self, Write};
use core::hash::{Hash, Hasher};
use ffa::mul::{comba_mul, comba_square, karatsuba_mul, karatsuba_square};
use ffa::subtle::{ConditionallySelectable, ConstantTimeEq, ConstantTimeGreater, ConstantTimeLess};
use ffa::zeroize::Zeroize;
use ffa::{FZ, FZ64, FZ256, Signed};
use serde::Deserialize;

#[inline]
pub(super) fn cases() -> Vec<Case> {
    // Products are inlined, compiled apart three times, and run on both sides of each threshold.
    let mut groups =
        vec![linear::<1>(), linear::<4>(), products::<2>(), products::<4>(), products::<8>()];
    groups.extend([
        text::<4>(),
        conversions(),
        signed::<4>(),
        theory::<1>(),
        theory::<4>(),
        random(),
    ]);
    if super::WIDE {
        groups.extend([
            linear::<32>(),
            products::<16>(),
            products::<32>(),
            products::<64>(),
            products::<128>(),
            theory::<16>(),
        ]);
        groups.push(vec![Case::new("widening_mul, widening_square", |[x, y]: &[FZ<512>; 2]| {
            (x.widening_mul(y), x.widening_square())
        })]);
    }
    groups.into_iter().flatten().collect()
}

fn linear<const N: usize>() -> Vec<Case> {
    let count = |x: &FZ<N>| x.as_words()[0] as u32;
    vec![
        Case::new("overflowing_add", |[x, y]: &[FZ<N>; 2]| x.overflowing_add(y)),
        Case::new("carrying_add, wrapping_add, checked_add", |[x, y]: &[FZ<N>; 2]| {
            (x.carrying_add(y, x.is_odd()), x.wrapping_add(y), x.checked_add(y))
        }),
        Case::new("overflowing_sub", |[x, y]: &[FZ<N>; 2]| x.overflowing_sub(y)),
        Case::new("borrowing_sub, wrapping_sub, checked_sub", |[x, y]: &[FZ<N>; 2]| {
            (x.borrowing_sub(y, x.is_odd()), x.wrapping_sub(y), x.checked_sub(y))
        }),
        Case::new("abs_diff, wrapping_neg", |[x, y]: &[FZ<N>; 2]| {
            (x.abs_diff(y), x.wrapping_neg())
        }),
        Case::new("ct_eq, ct_lt, ct_gt, is_zero", |[x, y]: &[FZ<N>; 2]| {
            (x.ct_eq(y), x.ct_lt(y), x.ct_gt(y), x.is_zero())
        }),
        Case::new("eq, lt, cmp, min, max, clamp", |[x, y]: &[FZ<N>; 2]| {
            (x == y, x < y, x.cmp(y), FZ::min(*x, *y), FZ::max(*x, *y), FZ::clamp(*x, y >> 1, *y))
        }),
        Case::new("conditional_select, conditional_swap", |&[mut x, mut y]: &[FZ<N>; 2]| {
            let (choice, selected) = (x.is_odd(), FZ::conditional_select(&x, &y, y.is_odd()));
            FZ::conditional_swap(&mut x, &mut y, choice);
            (selected, x, y)
        }),
        Case::new("bitand, bitor, bitxor, not, zeroize", |&[x, mut y]: &[FZ<N>; 2]| {
            (x & y, x | y, x ^ y, !x, y.zeroize())
        }),
        Case::new("bit, is_odd, bit_len, trailing_zeros", |[x]: &[FZ<N>; 1]| {
            (x.bit(37), x.is_odd(), x.bit_len(), x.trailing_zeros())
        }),
        Case::new("shl, shr, overflowing_shl", |[x]: &[FZ<N>; 1]| {
            (x << 37, x >> (32 * N + 6) as u32, x.overflowing_shl(37))
        }),
        Case::new("shl_secret, shr_secret", move |[x, y]: &[FZ<N>; 2]| {
            (x.shl_secret(count(y)), x.shr_secret(count(y) % FZ::<N>::BITS))
        }),
        Case::new("resize, wrapping_resize", |[x]: &[FZ<N>; 1]| {
            (x.resize::<2>(), x.wrapping_resize::<2>())
        }),
        Case::new("div_rem", |[x, y]: &[FZ<N>; 2]| x.div_rem(y)),
    ]
}

fn products<const N: usize>() -> Vec<Case> {
    vec![
        Case::new("widening_mul", |[x, y]: &[FZ<N>; 2]| x.widening_mul(y)),
        Case::new("widening_square", |[x]: &[FZ<N>; 1]| x.widening_square()),
        Case::new("comba_mul, comba_square", |[x, y]: &[FZ<N>; 2]| {
            (comba_mul(x, y), comba_square(x))
        }),
        Case::new("karatsuba_mul", |[x, y]: &[FZ<N>; 2]| karatsuba_mul(x, y)),
        Case::new("karatsuba_square", |[x]: &[FZ<N>; 1]| karatsuba_square(x)),
    ]
}

/// Takes text or a hash's bytes, and looks at neither.
pub(super) struct Sink;

impl Write for Sink {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        super::keep(text);
        Ok(())
    }
}

impl Hasher for Sink {
    fn finish(&self) -> u64 {
        0
    }

    fn write(&mut self, bytes: &[u8]) {
        super::keep(bytes);
    }
}

#[inline]
fn conversions() -> Vec<Case> {
    let signed = |x: &FZ256| Signed::new(*x, x.is_odd());
    let hex = |[x]: &[FZ256; 1]| {
        let mut text = format!("+{x:#x}").into_bytes();
        // `+` and `-` lie two apart. The mask shows the audits that the sign is ASCII.
        text[0] = text[0].wrapping_add(x.as_words()[0] as u8 & 2) & core::hint::black_box(0x7f);
        String::from_utf8(text).unwrap()
    };
    vec![
        Case::new("to_be_bytes, to_le_bytes, from_be_bytes, from_le_bytes", |[x]: &[FZ256; 1]| {
            let (be, le) = (x.to_be_bytes(), x.to_le_bytes());
            (FZ::from_be_bytes(&le), FZ::from_le_bytes(&be), be == le)
        }),
        Case::of("from_u128, from_halves, to_halves, Signed::from", |&(x, y): &(u128, i64)| {
            (
                FZ256::from_halves(&FZ::<2>::from_u128(x), &FZ::from(y as u64)).to_halves::<2>(),
                Signed::<2>::from(y),
            )
        }),
        // The sign is public here, so it is fixed.
        Case::new("Signed: LowerHex, UpperHex", |[x]: &[FZ256; 1]| {
            let x = -Signed::from(x | FZ::ONE);
            write!(Sink, "{x:x}{x:X}").is_ok()
        }),
        Case::new("hash, Signed::hash", move |[x]: &[FZ256; 1]| (x, signed(x)).hash(&mut Sink)),
        Case::new(
            "checked_div, checked_rem, div_rem_flagged, and Signed's",
            move |[x, y]: &[FZ256; 2]| {
                (
                    x.checked_div(y),
                    x.checked_rem(y),
                    x.div_rem_flagged(y),
                    signed(x).checked_div(&signed(y)),
                    signed(x).checked_rem(&signed(y)),
                )
            },
        ),
        Case::new("Signed::mul, checked_mul, resize", move |[x, y]: &[FZ256; 2]| {
            (
                signed(&(x >> 128)) * signed(&(y >> 128)),
                signed(x).checked_mul(&signed(y)),
                signed(x).resize::<2>(),
            )
        }),
        Case::prepared("Signed::from_str", hex, |text| text.parse::<Signed<4>>()),
        Case::new("serialize, deserialize, as bytes", move |[x]: &[FZ256; 1]| {
            postcard::to_slice(&(x, signed(x)), &mut [0; 80])
                .and_then(|bytes| postcard::from_bytes::<(FZ256, Signed<4>)>(bytes))
        }),
        Case::new("serialize, as text", move |[x]: &[FZ256; 1]| {
            let both = fmt::from_fn(|f| {
                serde::Serialize::serialize(x, &mut *f)
                    .and(serde::Serialize::serialize(&signed(x), f))
            });
            write!(Sink, "{both}").is_ok()
        }),
        Case::prepared(
            "deserialize, from text",
            move |operands| (hex(operands), format!("{:x}", operands[0])),
            |(prefixed, bare)| {
                let text = serde::de::value::StrDeserializer::<serde::de::value::Error>::new;
                (Signed::<4>::deserialize(text(prefixed)), FZ256::deserialize(text(bare)))
            },
        ),
    ]
}

fn text<const N: usize>() -> Vec<Case> {
    let decimal = |x: &FZ<N>| -> String {
        format!("{x:x}").bytes().map(|byte| char::from(b'0' + byte % 10)).collect()
    };
    let bytes = |x: &FZ<N>| -> Vec<u8> {
        x.as_words().iter().flat_map(|word| word.to_le_bytes()).chain([0]).collect()
    };
    vec![
        Case::prepared(
            "from_hex",
            |[x]: &[FZ<N>; 1]| format!("00{x:X}\n"),
            |text| FZ::<N>::from_hex(text),
        ),
        Case::prepared("from_decimal", move |[x]| decimal(x), |text| FZ::<N>::from_decimal(text)),
        Case::prepared(
            "from_str",
            move |[x]| [format!("{x:#x}"), decimal(x)],
            |texts| texts.each_ref().map(|text| text.parse::<FZ<N>>()),
        ),
        Case::new("LowerHex, UpperHex, Debug", |[x]: &[FZ<N>; 1]| {
            write!(Sink, "{x:x}{x:X}{x:?}").is_ok()
        }),
        Case::prepared(
            "from_be_slice, from_le_slice",
            move |[x]| bytes(x),
            |bytes| (FZ::<N>::from_be_slice(&bytes[..8 * N]), FZ::<N>::from_le_slice(bytes)),
        ),
        Case::prepared(
            "write_be_slice, write_le_slice",
            |[x]: &[FZ<N>; 1]| x >> 8,
            |x| {
                let mut bytes = [[0; 9]; N];
                (
                    x.write_be_slice(bytes.as_flattened_mut()),
                    x.write_le_slice(&mut bytes.as_flattened_mut()[..8 * N - 1]),
                    bytes,
                )
            },
        ),
    ]
}

fn signed<const N: usize>() -> Vec<Case> {
    let signed = |operands: &[FZ<N>; 2]| operands.map(|x| Signed::new(x, x.is_odd()));
    vec![
        Case::new("Signed::new, neg, magnitude, is_negative", |[x]: &[FZ<N>; 1]| {
            let x = -Signed::new(*x, x.is_odd());
            (*x.magnitude(), x.is_negative())
        }),
        Case::prepared("Signed::overflowing_add, overflowing_sub", signed, |[x, y]| {
            (x.overflowing_add(y), x.overflowing_sub(y))
        }),
        Case::prepared("Signed::checked_add, checked_sub", signed, |[x, y]| {
            (x.checked_add(y), x.checked_sub(y))
        }),
        Case::prepared(
            "Signed::add, sub",
            move |[x, y]| signed(&[x >> 1, y >> 1]),
            |[x, y]| (x + y, x - y),
        ),
        Case::prepared("Signed::widening_mul, div_rem", signed, |[x, y]| {
            (x.widening_mul(y), x.div_rem(y))
        }),
        Case::prepared("Signed::eq, lt, min, max, clamp", signed, |&[x, y]| {
            (x == y, x < y, x.min(y), x.max(y), x.clamp(y.min(-y), y.max(-y)))
        }),
        Case::prepared("Signed::cmp, conditional_select", signed, |[x, y]| {
            (x.cmp(y), x.ct_eq(y), x.ct_lt(y), Signed::conditional_select(x, y, x.is_negative()))
        }),
    ]
}

fn theory<const N: usize>() -> Vec<Case> {
    // Operands on which no operator panics.
    let safe =
        |[x, y]: &[FZ<N>; 2]| [x >> (FZ::<N>::BITS / 2), (y >> (FZ::<N>::BITS / 2)).max(FZ::ONE)];
    vec![
        Case::prepared("add, sub, mul, div, rem", safe, |[x, y]| {
            (x + y, FZ::MAX - y, x * y, x / y, x % y)
        }),
        Case::new("overflowing_mul, wrapping_mul, checked_mul", |[x, y]: &[FZ<N>; 2]| {
            (x.overflowing_mul(y), x.wrapping_mul(y), x.checked_mul(y))
        }),
        Case::new("gcd", |[x, y]: &[FZ<N>; 2]| x.gcd(y)).wipes(),
        Case::new("lcm", |[x, y]: &[FZ<N>; 2]| x.lcm(y)),
        Case::new("mod_inverse", |[x, m]: &[FZ<N>; 2]| x.mod_inverse(m)).wipes(),
    ]
}

#[inline]
fn random() -> Vec<Case> {
    vec![
        Case::new("random, random_below", |[seed, bound]: &[FZ256; 2]| {
            (FZ256::random(&mut secret_rng(seed)), FZ::random_below(bound, &mut secret_rng(seed)))
        }),
        Case::new("is_prime", |[n, seed]: &[FZ64; 2]| n.is_prime(&mut secret_rng(seed)))
            .shortened_on_bare(),
        Case::new("is_prime_bits", |[n, seed]: &[FZ256; 2]| {
            below(n, 100).is_prime_bits(100, &mut secret_rng(seed))
        })
        .bits(100)
        .skipped_on_bare(),
        random_search(
            Case::new("random_prime", |[seed]: &[FZ256; 1]| {
                FZ256::random_prime(128, &mut secret_rng(seed))
            })
            .bits(128),
        ),
        random_search(Case::new("random_high_prime", |[seed]: &[FZ64; 1]| {
            FZ64::random_high_prime(64, &mut secret_rng(seed))
        })),
        random_search(Case::new("random_safe_prime", |[seed]: &[FZ64; 1]| {
            FZ64::random_safe_prime(64, &mut secret_rng(seed))
        })),
    ]
}
