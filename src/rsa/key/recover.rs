//! Finding the primes from n, e and d.
//!
//! Since e·d − 1 is a multiple of every element's order, each base leads to a square root of 1. For
//! at least half of all bases that root is not ±1, and then gcd(root + 1, n) is a proper factor.

use super::load::{store_primes, trial_number, trimmed};
use super::{CrtParts, Private};
use crate::error::KeyError;
use crate::slice::{self, div, scratch};
use crate::theory;
use crate::word::{self, Bit, Word};

/// The bases in a round. Only a round's outcome is public, and at most one in 256 fails.
const BASES: usize = 8;

/// The rounds that are tried before giving up.
const ROUNDS: usize = 8;

impl Private<'_> {
    /// Checks n and d, and if n has two primes, does as [`store_primes`].
    pub(super) fn recover_primes(self, store: &mut [Word]) -> Result<Option<[usize; 2]>, KeyError> {
        self.check_without_primes()?;
        let n = self.public.n.m;
        Ok(scratch::with([n.len(); 3], |[root, p, q]| {
            self.find_root(root).then_some(())?;
            slice::add_word(root, 1);
            theory::gcd(p, root, n);
            div::div_rem(q, root, n, p);
            let swap = slice::less(p, q);
            slice::swap_if(p, q, swap);
            // This fails if there are more than two primes.
            let lens = store_primes(store, self, [p, q], None).ok()?;
            word::reveal(CrtParts::stored_in(store, lens).pass_for_primes()).then_some(lens)
        }))
    }

    /// Sets `root` to a square root of 1 other than ±1, if it finds one.
    fn find_root(self, root: &mut [Word]) -> bool {
        let (n, e, len) = (self.public.n, trimmed(self.public.e), root.len());
        scratch::with([len + e.len(), len, len], |[order, minus_one, candidate]| {
            slice::mul_rows(order, self.d, e);
            minus_one.copy_from_slice(n.m);
            (order[0], minus_one[0]) = (order[0] ^ 1, n.m[0] ^ 1);
            (0..ROUNDS).any(|round| {
                let mut found = Bit::ZERO;
                // One at a time, since the tables for several would not fit a small thread's stack.
                for index in round * BASES..(round + 1) * BASES {
                    slice::assign(candidate, &[trial_number(index)]);
                    theory::last_before_one(n, candidate, order, usize::MAX);
                    let useful = !slice::is_one(candidate) & !slice::equal(candidate, minus_one);
                    slice::assign_if(root, candidate, useful);
                    found = found | useful;
                }
                word::reveal(found)
            })
        })
    }
}
