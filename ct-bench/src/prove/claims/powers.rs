//! What is claimed of the parts of a power: the conversion to digits, the kernel and its look-up, the ladder, and
//! the conversion back.

use crate::prove::claim::Claim;
use crate::prove::statement::{Contract, Form, Inverses, Statement};
use crate::prove::trusted::SourceLanes;
use ffa::__private::{self as hooks, Kernel, Layout, RingJob};
use ffa::Backend;
use std::collections::BTreeMap;

/// The words in a modulus of 1024, 2048, 3072 and 4096 bits.
pub(super) const WORDS: [usize; 4] = [16, 32, 48, 64];

/// Those at which a default run proves a whole power. 4096 bits would take as long as all of these, so there
/// it proves only the parts.
pub(super) const IN_WHOLE: [usize; 3] = [16, 32, 48];

/// By this length, every kernel has run each piece of its code that is compiled apart.
const MOST_WORDS: usize = 72;

/// The entries that a ring may allow a table, and the most bits by which a last product may be longer than its modulus.
const TABLES: [usize; 2] = [16, 32];
const MOST_EXCESS_BITS: usize = 6;

/// The jobs of a default run: a power alone, a pair of half the length, a batch, and a short exponent.
/// With IFMA the last runs on `serial`, which `wide` is built from.
fn usual_jobs() -> impl Iterator<Item = RingJob> {
    WORDS.into_iter().flat_map(|words| {
        let job = |words: usize, count: usize| RingJob { words, count, squares: 64 * words };
        [job(words, 1), job(words / 2, 2), job(words, 8), RingJob { squares: 0, ..job(words, 1) }]
    })
}

/// Those that `--long` adds, longest first. A batch has one loop for all lengths, so a few of those are enough.
fn other_jobs() -> impl Iterator<Item = RingJob> {
    let kinds = [(1, 0), (1, 4096), (2, 0), (2, 4096), (8, 4096)];
    let jobs = (1..=MOST_WORDS)
        .rev()
        .flat_map(move |words| kinds.map(|(count, squares)| RingJob { words, count, squares }));
    jobs.filter(|job| job.count < 8 || job.words < 16)
}

#[inline]
pub(super) fn claims() -> Vec<Claim> {
    let has_lanes = !matches!(ffa::backend(), Backend::Portable | Backend::Mulx);
    let (mut claims, mut seen) = (Vec::new(), BTreeMap::new());
    for (job, is_long) in
        usual_jobs().map(|job| (job, false)).chain(other_jobs().map(|job| (job, true)))
    {
        let ring @ Ring { layout, entries, .. } = Ring::of(job);
        // What a back end with lanes does on whole words, look-ups included, it does as `mulx` or
        // `portable` does.
        let is_own = (layout.digit_bits < 64) == has_lanes;
        assert!(
            layout.excess_bits <= MOST_EXCESS_BITS && TABLES.contains(&entries),
            "the claims must follow the plan"
        );
        // A last product on whole words is below 2m. `Ring::contract` has the bounds of the others.
        assert!(layout.excess_bits >= 1, "the last subtractions must suffice");
        // Lengths with one layout run the same code, so a claim stands for the shorter ones. But `folded` also
        // goes by its pieces.
        let pieces: usize =
            if layout.rows > 0 { hooks::folded_pieces(layout.ways, job.words) } else { 0 };
        let longest: &mut usize =
            seen.entry((name(&layout), layout.digits, pieces, entries)).or_default();
        if is_own && *longest < job.words {
            *longest = job.words;
            claims.extend(ring.claims().into_iter().map(|claim| claim.long_if(is_long)));
        }
    }
    if ffa::backend() == Backend::Portable {
        // These are the same code on every back end.
        claims.extend(
            LENGTHS.into_iter().flat_map(|words| ladders(words).chain(last_subtractions(words))),
        );
    }
    claims
}

/// The kernel that has this layout, and how many numbers it works on.
fn name(layout: &Layout) -> String {
    let kernel = match layout {
        Layout { digit_bits: 64, .. } => return "whole words".into(),
        Layout { rows: 1.., .. } => "folded",
        Layout { inverse_digits: 1, .. } => "serial",
        Layout { parts: 2.., .. } => "parts",
        _ => "batch",
    };
    format!("{kernel} of {}", layout.ways)
}

#[derive(Clone, Copy)]
pub(super) struct Ring {
    pub(super) job: RingJob,
    pub(super) layout: Layout,
    entries: usize,
    scratch: usize,
    plan: Plan,
    foreign: Option<&'static str>,
}

/// Runs some work on the kernel for a job.
type Plan = fn(RingJob, &mut dyn FnMut(Kernel<'_>));

impl Ring {
    /// The ring that the back end in use chooses for `job`.
    pub(super) fn of(job: RingJob) -> Self {
        Self::on(job, RingJob::with_kernel, None)
    }

    /// The ring that `plan` chooses, which is that of the back end in use, or of a `foreign` one.
    pub(super) fn on(job: RingJob, plan: Plan, foreign: Option<&'static str>) -> Self {
        let mut ring: Option<Self> = None;
        plan(job, &mut |kernel| {
            let (layout, entries, scratch) =
                (kernel.layout(), kernel.entries, kernel.scratch_len());
            ring = Some(Self { job, layout, entries, scratch, plan, foreign });
        });
        ring.expect("every job has a kernel")
    }

    /// Whether its kernel is one of IFMA's on their model. That is proved as source.
    pub(super) fn is_source(self) -> bool {
        self.layout.digit_bits < 64 && ffa::backend() == Backend::Model
    }

    #[inline]
    pub(super) fn claims(self) -> Vec<Claim> {
        // A shorter exponent has narrower windows, and so a smaller table than the ring allows.
        let look_up = |entries: usize| {
            let statement = Statement::LookUp { words: self.job.words, form: self.form(), entries };
            self.of_kernel(&format!("look-up among {entries}"), statement, |kernel, operands, z| {
                kernel.look_up(z, &operands[0], &operands[1]);
            })
        };
        let mut claims: Vec<Claim> =
            (1..=self.entries.ilog2()).map(|width| look_up(1 << width)).collect();
        // The whole proofs have the rest of a compiled kernel for one number at their lengths.
        let is_in_whole: bool = self.job.count == 1
            && IN_WHOLE.contains(&self.job.words)
            && !self.is_source()
            && self.foreign.is_none();
        if self.layout.digit_bits < 64 && !is_in_whole {
            claims.extend(self.products());
            claims.extend(self.recodings());
        }
        claims
    }

    /// An element.
    pub(super) fn form(self) -> Form {
        let Layout { ways, parts, digits, digit_bits: bits, len, max_digit, .. } = self.layout;
        let places = |way: usize| {
            let of_part = move |part: usize| {
                (0..digits / parts).map(move |i| (i * parts + part) * ways + way)
            };
            (0..parts).flat_map(of_part).collect()
        };
        Form { bits, max_digit, ways: (0..ways).map(places).collect(), len }
    }

    /// An element whose digits are below δ.
    pub(super) fn exact_form(self) -> Form {
        Form { max_digit: u64::MAX >> (64 - self.layout.digit_bits), ..self.form() }
    }

    /// The inverses that the kernel is given: one element, or the rows of `folded`'s matrix. A mistake here can only
    /// lose a proof, since the making of the matrix is held to the same places as its use.
    fn inverses(self) -> Inverses {
        let Layout { ways, len, rows, inverse_digits, prepared, .. } = self.layout;
        if rows == 0 {
            return Inverses {
                elements: vec![(inverse_digits, (0..len).collect())],
                products: Vec::new(),
                len,
            };
        }
        // These follow `kernels/matrix.rs`. The matrix is stored a strip at a time, after the sums of products, which
        // are a low and a high line for each line of a double-length number.
        const USUAL_STRIP: usize = 64;
        const LONGEST_STRIP: usize = 88;
        let (lines, fold, sums): (usize, usize, usize) = (len / 8, rows * ways / 8, 4 * len);
        let last_strip: usize = len.saturating_sub(LONGEST_STRIP).next_multiple_of(USUAL_STRIP);
        let place = |row: usize, word: usize| {
            let start: usize = (word - word % USUAL_STRIP).min(last_strip);
            let strip: usize = if start == last_strip { len - start } else { USUAL_STRIP };
            sums + start * rows + row * strip + (word - start)
        };
        let element =
            |row: usize| (rows - row, (0..len).map(|word: usize| place(row, word)).collect());
        // A fold that ends at line `end` has the products of its pairs of rows from that line up.
        let mut products: Vec<[usize; 4]> = Vec::new();
        for end in ((lines - 1) % fold + 1..=lines).step_by(fold) {
            for row in (rows.saturating_sub(8 * end / ways)..rows).step_by(2) {
                products.extend((0..len).map(|word: usize| {
                    let low: usize = 16 * (end + word / 8) + word % 8;
                    [place(row, word), place(row + 1, word), low, low + 8]
                }));
            }
        }
        Inverses { elements: (0..rows).map(element).collect(), products, len: prepared }
    }

    /// What `folded` prepares.
    pub(super) fn matrix(self) -> Statement {
        Statement::Inverses { words: self.job.words, form: self.form(), inverses: self.inverses() }
    }

    /// A product's contract, as the kernel's file gives it. Only `folded` has a last product of its own.
    pub(super) fn contract(self, is_square: bool, is_last: bool) -> Contract {
        let (words, Layout { digits, digit_bits, inverse_digits, rows, excess_bits, .. }) =
            (self.job.words, self.layout);
        // Only `folded` has rows. Its results are below 64·δ·m, and those of the others are below 3m.
        let result_bound: u128 = if rows > 0 { 64 << digit_bits } else { 3 };
        // `serial` also takes the operands of `wide`, which are shifted up by half of the bits that R has to spare.
        let bound = if inverse_digits == 1 {
            1 << ((digits * digit_bits - 64 * words) / 2)
        } else {
            result_bound
        };
        assert!(bound >= result_bound, "a result must be a valid operand again");
        let product = Contract {
            words,
            form: self.form(),
            is_square,
            operand_bounds: [bound; 2],
            product_bound: bound * bound,
            result_bound,
            inverses: self.inverses(),
            extra_digits: 0,
        };
        // It is by a number of at most m.
        let last = Contract {
            operand_bounds: [bound, 1],
            product_bound: bound,
            result_bound: 1 << excess_bits,
            extra_digits: 1,
            ..product.clone()
        };
        assert!(rows > 0 || result_bound <= 1 << excess_bits, "the last subtractions must suffice");
        if is_last && rows > 0 { last } else { product }
    }

    /// The products that a kernel has of its own, and its matrix.
    #[inline]
    fn products(self) -> Vec<Claim> {
        let mut claims: Vec<Claim> =
            vec![self.product("square", true, false), self.product("product", false, false)];
        if self.layout.rows > 0 {
            let matrix: Claim = self.of_kernel("matrix", self.matrix(), |kernel, operands, z| {
                let (z, scratch) = z.split_at_mut(kernel.layout().prepared);
                kernel.prepare(z, [&operands[0], &operands[1]], scratch);
            });
            claims.extend([self.last_product(), matrix.with_scratch(self.scratch)]);
        }
        claims
    }

    #[inline]
    pub(super) fn last_product(self) -> Claim {
        self.product("last product", false, true)
    }

    #[inline]
    fn product(self, name: &str, is_square: bool, is_last: bool) -> Claim {
        let (words, contract): (usize, Contract) =
            (self.job.words, self.contract(is_square, is_last));
        self.of_kernel(name, Statement::Ring(contract), move |kernel, operands, z| {
            let (z, scratch) = z.split_at_mut(operands[0].len());
            z.copy_from_slice(&operands[0]);
            let constants = [2, 3, 4].map(|i| &operands[i][..]);
            kernel.mul(z, (!is_square).then_some(&operands[1]), is_last, constants, scratch);
        })
        .with_scratch(self.scratch)
        .mutated_if(
            is_square && words == WORDS[0] && self.layout.ways <= 2 && self.foreign.is_none(),
        )
    }

    /// A claim about the kernel: as compiled, or on the model about its source.
    #[inline]
    fn of_kernel(
        self,
        what: &str,
        statement: Statement,
        run: impl Fn(Kernel<'_>, &[Vec<u64>], &mut [u64]) + Copy + 'static,
    ) -> Claim {
        let name: String = match self.foreign {
            Some(backend) => format!("{backend}, {}: {what} (source)", name(&self.layout)),
            None => format!("{}: {what}", name(&self.layout)),
        };
        let claim = Claim::of(&name, statement, move |operands, z| {
            (self.plan)(self.job, &mut |kernel| run(kernel, operands, z));
        });
        if !self.is_source() {
            return claim;
        }
        claim.of_source(move |operands, z| {
            self.job.with_ifma_kernel(SourceLanes, &mut |kernel| run(kernel, operands, z));
        })
    }

    /// What comes back from digits is below 2^excess_bits·m, and so has one more word.
    pub(super) fn back_to_words(self) -> Statement {
        let (words, Layout { ways, excess_bits: spare_bits, .. }) = (self.job.words, self.layout);
        Statement::Recode {
            words,
            spare_bits,
            from: self.form(),
            to: Form::in_words(words + 1, ways),
            shift: 0,
        }
    }

    /// The conversion to digits, and back.
    fn recodings(self) -> [Claim; 2] {
        let (words, layout, name) = (self.job.words, self.layout, name(&self.layout));
        let there = Statement::Recode {
            words,
            spare_bits: 0,
            from: Form::in_words(words, layout.ways),
            to: self.exact_form(),
            shift: 0,
        };
        [
            Claim::of(&format!("{name}: to digits"), there, move |operands, z| {
                // The conversion leaves the padding as it finds it, and a ring's elements start as zeros.
                z[layout.ways * layout.digits..].fill(0);
                (0..)
                    .zip(operands[0].chunks(words))
                    .for_each(|(way, x)| hooks::to_digits(&layout, z, way, x));
            }),
            Claim::of(&format!("{name}: from digits"), self.back_to_words(), move |operands, z| {
                (0..)
                    .zip(z.chunks_mut(words + 1))
                    .for_each(|(way, z)| hooks::from_digits(&layout, z, &operands[0], way));
            }),
        ]
    }
}

/// The lengths in words of the moduli of those jobs.
const LENGTHS: [usize; 6] = [8, 16, 24, 32, 48, 64];

/// A ring's last product is below 64m at most. Each subtraction then halves that bound, in both of its cases.
fn last_subtractions(words: usize) -> impl Iterator<Item = Claim> {
    let cases = (0..MOST_EXCESS_BITS)
        .flat_map(|shift| [(shift, [0, 1 << shift]), (shift, [1 << shift, 2 << shift])]);
    cases.map(move |(shift, multiples)| {
        let statement = Statement::Reduce { words, form: Form::in_words(words + 1, 1), multiples };
        Claim::of("a ring's last subtractions", statement, move |operands, z| {
            let (z, scratch) = z.split_at_mut(words + 1);
            z.copy_from_slice(&operands[0]);
            hooks::subtract_multiple(z, &operands[1][..words], shift, scratch);
        })
        .with_scratch(words + 1)
    })
}

/// The ladder depends on the exponent's length, the size of the table, and the ways.
fn ladders(words: usize) -> impl Iterator<Item = Claim> {
    let shapes = TABLES.into_iter().flat_map(|entries| [1, 2, 4, 8].map(|ways| (entries, ways)));
    // The whole proofs have one number at their lengths.
    shapes.filter(move |&(_, ways)| ways > 1 || !IN_WHOLE.contains(&words)).map(
        move |(entries, ways)| {
            Claim::of("ladder", Statement::Ladder { words, ways, entries }, move |operands, z| {
                z[0] = hooks::log_ladder(&mut z[1..], &operands[1], &operands[0], ways, entries);
            })
        },
    )
}
