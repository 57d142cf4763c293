//! Three macros that get a kernel's values into registers. None of them changes what the code computes.

/// Evaluates `$body` in a function that is compiled for the lanes `$l`. See [`Lanes::run`](crate::cpu::Lanes::run).
///
/// With `|a, b, c|` before the body, those three variables are handed over as arguments, which x86-64 passes in
/// registers. The body should then capture nothing but the token, which has no size.
macro_rules! on_lanes {
    ($l:expr, |$a:ident, $b:ident, $c:ident| $body:expr) => {
        $l.run_on(
            $a,
            $b,
            $c,
            #[inline(always)]
            move |$a, $b, $c| $body,
        )
    };
    ($l:expr, $body:expr) => {
        $l.run(
            #[inline(always)]
            || $body,
        )
    };
}

/// `for $i in 0..$n { $body }` for a constant `$n`, written out as `$n` copies of the body. Left to
/// itself, the compiler keeps such loops at some opt-levels, and their arrays then live in memory.
///
/// It stays a loop if `$wanted` is false, or for more than 16 turns. It also does on a real 32-bit CPU,
/// which may have little room for code, and in a debug build, where each copy takes stack of its own.
macro_rules! unrolled {
    (for $i:ident in 0..$n:expr => $body:expr) => {
        unrolled!(if true, for $i in 0..$n => $body)
    };
    (if $wanted:expr, for $i:ident in 0..$n:expr => $body:expr) => {
        if const { $wanted && $n <= 16 && cfg!(all(any(target_pointer_width = "64", target_family = "wasm"), not(debug_assertions))) } {
            unrolled!(@copies $i, $n, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
        } else {
            for $i in 0..$n {
                $body;
            }
        }
    };
    (@copies $i:ident, $n:expr, $body:expr, $($turn:literal)*) => {
        $(if const { $turn < $n } {
            let $i: usize = $turn;
            $body;
        })*
    };
}

/// Evaluates `$body` with the constant `$N` equal to the run-time `$value`, if that lies between the
/// constants `$least` and `$most`, and from 1 to 20. Evaluates `$otherwise` if not.
macro_rules! as_constant {
    ($value:expr, [$least:expr, $most:expr], $N:ident => $body:expr, _ => $otherwise:expr) => {
        as_constant!(@arms $value, $least, $most, $N, $body, $otherwise, 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20)
    };
    (@arms $value:expr, $least:expr, $most:expr, $N:ident, $body:expr, $otherwise:expr, $($n:literal)*) => {
        match $value {
            $($n if const { ($least) <= $n && $n <= ($most) } => {
                const $N: usize = $n;
                $body
            })*
            _ => $otherwise,
        }
    };
}
