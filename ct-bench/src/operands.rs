//! Making cases, from operands of any [`Secret`] type.

use crate::case::{Case, Prepared, opaque};
use crate::classes::{Input, Shape};
use crate::prelude::*;
use crate::secret::{self, Secret};
use ffa::FZ;

type Member<S> = Box<dyn Fn(S) -> S>;

/// Secret operands of the type `S`, with any classes of your own.
///
/// Without classes, each operand is varied among zero, all ones and other patterns. With them, each
/// class is compared with the first.
///
/// ```
/// use ct_bench::Operands;
/// let case = Operands::<[u8; 16]>::new()
///     .class("valid", |random| [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, random[0], 1])
///     .class("invalid", |random| random)
///     .case("padding", |block| block.iter().fold(0, |wrong, byte| wrong | byte ^ 1));
/// ```
pub struct Operands<S> {
    names: Vec<String>,
    members: Vec<Member<S>>,
}

impl<S: Secret> Default for Operands<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Secret> Operands<S> {
    /// Operands with no class of your own yet.
    pub fn new() -> Self {
        Self { names: Vec::new(), members: Vec::new() }
    }

    /// Adds a class. `member` turns a random value into one of the class, and is not audited.
    pub fn class(mut self, name: &str, member: impl Fn(S) -> S + 'static) -> Self {
        self.names.push(name.into());
        self.members.push(Box::new(member));
        self
    }

    /// Audits `operation` on the operands.
    pub fn case<T: 'static>(self, name: &str, operation: impl Fn(&S) -> T + 'static) -> Case {
        self.prepared(name, |operands| *operands, operation)
    }

    /// Audits `operation` on what `prepare` makes of the operands. `prepare` is not audited, so
    /// it may unwrap and branch. What it computes from the operands stays secret, and so does what flow
    /// sees it choose by branching on them.
    pub fn prepared<P: Clone + 'static, T: 'static>(
        self,
        name: &str,
        prepare: impl Fn(&S) -> P + 'static,
        operation: impl Fn(&P) -> T + 'static,
    ) -> Case {
        self.boxed(name, Box::new(prepare), opaque(Box::new(operation)))
    }

    /// All of [`Self::prepared`] that need not be compiled anew for each case.
    #[inline(never)]
    fn boxed<P: Clone + 'static>(
        self,
        name: &str,
        prepare: Box<dyn Fn(&S) -> P>,
        operation: Box<dyn Fn(&P)>,
    ) -> Case {
        let Self { names, members } = self;
        let prepare = Box::new(move |input: &Input| prepare(&marked(input, &members)));
        let shape = Shape { bits: S::shape(), classes: names };
        Case::assemble(name, shape, Prepared::boxed(prepare, operation))
    }
}

#[inline(never)]
fn marked<S: Secret>(input: &Input, members: &[Member<S>]) -> S {
    let random = S::take(&mut input.operands.iter());
    let mut operands = members.get(input.class).map_or(random, |member| member(random));
    operands.visit(secret::mark);
    operands
}

impl Case {
    /// Audits `operation` on `K` secret operands of `N` words.
    pub fn new<const N: usize, const K: usize, T: 'static>(
        name: &str,
        operation: impl Fn(&[FZ<N>; K]) -> T + 'static,
    ) -> Self {
        Self::of(name, operation)
    }

    /// Audits `operation` on secret bytes, integers or any other [`Secret`].
    ///
    /// ```
    /// let case = ct_bench::Case::of("mix", |(key, count): &([u8; 32], u32)| key[0] ^ *count as u8);
    /// ```
    pub fn of<S: Secret, T: 'static>(name: &str, operation: impl Fn(&S) -> T + 'static) -> Self {
        Operands::new().case(name, operation)
    }

    /// [`Operands::prepared`], on `K` secret operands of `N` words.
    pub fn prepared<const N: usize, const K: usize, S: Clone + 'static, T: 'static>(
        name: &str,
        prepare: impl Fn(&[FZ<N>; K]) -> S + 'static,
        operation: impl Fn(&S) -> T + 'static,
    ) -> Self {
        Operands::new().prepared(name, prepare, operation)
    }
}
