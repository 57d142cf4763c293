//! Bernstein and Yang's divsteps: a binary gcd that takes a fixed number of steps.
//!
//! For odd f, starting from δ = ½, one step is
//!
//! ```text
//! (δ, f, g) → (1 − δ, g, (g − f)/2)            if δ > 0 and g is odd
//!             (1 + δ, f, (g + (g mod 2)·f)/2)   otherwise
//! ```
//!
//! It keeps the gcd, and drives g to 0 and f to ±gcd. The low 62 bits of f and g decide the
//! next 62 steps, so those run on single words and yield a matrix, which is then applied to the
//! whole numbers. These are held in 62-bit limbs, the top one signed.

use crate::slice::{self, scratch};
use crate::word::{self, Bit, WORD_BITS, Word, zero_or_die};

const BITS: usize = 62;
const MASK: Word = (1 << BITS) - 1;

/// The steps that bring g to 0 for any 0 ≤ f, g ≤ 2^bits. The bound is proved in Pieter
/// Wuille's safegcd-bounds (<https://github.com/sipa/safegcd-bounds>, for δ = ½).
const fn steps_needed(bits: usize) -> usize {
    ((45_907 * bits as u64 + 30_179) / 19_929) as usize
}

/// (u, v), to be read as signed: it takes (x, y) to (u·x + v·y)/2⁶², and |u| + |v| ≤ 2⁶².
type Row = [Word; 2];

/// Runs `count` steps on the low words. `delta` is δ − ½, so δ > 0 when it is not negative.
/// Returns the rows for f and g, scaled by 2^count.
#[inline]
fn steps(count: usize, delta: &mut Word, f: Word, g: Word) -> [Row; 2] {
    // One pass through the barrier serves every mask: the optimiser cannot know these two.
    let (one, ones): (Word, Word) = (word::barrier(1), word::barrier(Word::MAX));
    let (mut f, mut g) = ([f, 1, 0], [g, 0, 1]);
    for _ in 0..count {
        let odd = (g[0] & one).wrapping_neg();
        let positive = sign(*delta) ^ ones;
        let swap = odd & positive;
        for (f, g) in f.iter_mut().zip(&mut g) {
            let signed_f = (*f ^ positive).wrapping_sub(positive);
            (*f, *g) = (*f ^ (swap & (*f ^ *g)), g.wrapping_add(signed_f & odd));
        }
        // 1 − δ − ½ is −delta, which is !delta + 1.
        *delta = (*delta ^ swap).wrapping_add(1);
        // Doubling f's row stands in for halving g's.
        (f, g) = ([f[0], f[1] << 1, f[2] << 1], [g[0] >> 1, g[1], g[2]]);
    }
    [[f[1], f[2]], [g[1], g[2]]]
}

/// All ones if `x`, read as signed, is negative.
fn sign(x: Word) -> Word {
    (x as i64 >> 63) as Word
}

fn is_negative(x: &[Word]) -> Bit {
    Bit::top(x[x.len() - 1])
}

/// (x, y) = (rows·(x, y) + extra)/2⁶², where `extra(i)` gives limb i of two more terms that
/// make the division exact.
#[inline(always)]
fn apply(rows: [Row; 2], x: &mut [Word], y: &mut [Word], extra: impl Fn(usize) -> [u128; 2]) {
    let (n, mut sums): (usize, [u128; 2]) = (x.len(), [0; 2]);
    let y = &mut y[..n];
    for i in 0..n {
        let (old, extra) = ([x[i], y[i]], extra(i));
        let add = |sum: u128, [u, v]: Row, extra: u128| {
            let terms = word::add_wide(word::mul_signed(u, old[0]), word::mul_signed(v, old[1]));
            word::add_wide(sum, word::add_wide(terms, extra))
        };
        sums = [add(sums[0], rows[0], extra[0]), add(sums[1], rows[1], extra[1])];
        if i > 0 {
            (x[i - 1], y[i - 1]) = (sums[0] as Word & MASK, sums[1] as Word & MASK);
        }
        sums = [(sums[0] as i128 >> BITS) as u128, (sums[1] as i128 >> BITS) as u128];
    }
    (x[n - 1], y[n - 1]) = (sums[0] as Word, sums[1] as Word);
}

/// [`apply`] where the division is exact as it stands.
fn apply_exact(rows: [Row; 2], f: &mut [Word], g: &mut [Word]) {
    apply(rows, f, g, |_| [0; 2]);
}

/// [`apply`] modulo m, where `inverse` is m⁻¹ mod 2⁶². It keeps `d` and `e` in (−2m, m]: each
/// counts as m more if negative, and then fewer than 2⁶² times m is subtracted.
fn apply_mod(rows: [Row; 2], d: &mut [Word], e: &mut [Word], m: &[Word], inverse: Word) {
    let (lift_d, lift_e) = (is_negative(d).mask(), is_negative(e).mask());
    let multiple = |[u, v]: Row| {
        let lift = (u & lift_d).wrapping_add(v & lift_e);
        let low = u.wrapping_mul(d[0]).wrapping_add(v.wrapping_mul(e[0]));
        lift.wrapping_sub(low.wrapping_mul(inverse).wrapping_add(lift) & MASK)
    };
    let (for_d, for_e, m) = (multiple(rows[0]), multiple(rows[1]), &m[..d.len()]);
    apply(rows, d, e, |i| [word::mul_signed(for_d, m[i]), word::mul_signed(for_e, m[i])]);
}

/// Sets `gcd` to gcd(m, x) for odd `m`. If asked, also sets `inverse` to the y < m for which
/// x·y ≡ gcd (mod m). All have one length.
pub(super) fn run(gcd: &mut [Word], inverse: Option<&mut [Word]>, m: &[Word], x: &[Word]) {
    let bits = m.len() * WORD_BITS;
    scratch::with([bits / BITS + 1; 5], |[f, g, d, e, limbs]| {
        slice::to_digits(&mut *limbs, m, BITS, 0);
        slice::to_digits(&mut *g, x, BITS, 0);
        f.copy_from_slice(limbs);
        // Throughout, d·x ≡ f and e·x ≡ g (mod m).
        e[0] = 1;
        let (mut delta, m_inverse) = (0, word::inverse(m[0]));
        for _ in 0..steps_needed(bits).div_ceil(BITS) {
            let rows = steps(BITS, &mut delta, f[0], g[0]);
            apply_exact(rows, f, g);
            if inverse.is_some() {
                apply_mod(rows, d, e, limbs, m_inverse);
            }
        }
        zero_or_die((!slice::is_zero(g)).word());

        // A row of ±2⁶² takes the sign off f, and brings d into [−m, m] and then [0, m].
        let (keep, negate): (Word, Word) = (1 << BITS, Word::wrapping_neg(1 << BITS));
        let unsign = [[is_negative(f).select(keep, negate), 0], [0; 2]];
        apply_exact(unsign, f, g);
        slice::from_digits(gcd, &*f, BITS);
        if let Some(inverse) = inverse {
            apply_mod(unsign, d, e, limbs, m_inverse);
            apply_mod([[keep, 0], [0; 2]], d, e, limbs, m_inverse);
            slice::from_digits(inverse, &*d, BITS);
            slice::reduce_once(inverse, Bit::ZERO, m);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of our steps bring g to 0.
    fn count_steps(mut f: i128, mut g: i128) -> usize {
        let (mut delta, mut count) = (0, 0);
        while g != 0 {
            let rows = steps(1, &mut delta, f as Word, g as Word);
            [f, g] = rows.map(|[u, v]| (i128::from(u as i64) * f + i128::from(v as i64) * g) / 2);
            count += 1;
        }
        count
    }

    #[test]
    fn the_bound_holds_and_is_nearly_reached_for_every_small_pair() {
        for bits in 1..=10 {
            let pairs =
                (1..1 << bits).step_by(2).flat_map(|f| (0..=1 << bits).map(move |g| (f, g)));
            let worst = pairs.map(|(f, g)| count_steps(f, g)).max().unwrap();
            assert!(
                (worst..=worst + 2).contains(&steps_needed(bits)),
                "{bits} bits take {worst} steps"
            );
        }
    }

    #[test]
    fn the_bound_has_its_published_values() {
        assert_eq!([256, 384].map(steps_needed), [591, 886]);
    }
}
