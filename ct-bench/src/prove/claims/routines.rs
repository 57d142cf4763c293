//! The routines at which a whole proof stops: where each has its operands, and what is claimed of it.
//!
//! A slice takes two arguments, and a kernel's method has `self` as argument 0. If the compiler passed them in some
//! other way, the proof of the routine would fail.

use super::powers::Ring;
use crate::prove::statement::{Form, Statement};
use crate::prove::trusted::whole::{Arguments, Call, Operand, Promise, Span};
use crate::shared::place;
use ffa::__private::whole::{Routine, routines};
use ffa::__private::{Layout, Workspace};

/// The methods of a ring's kernel.
#[derive(Clone, Copy, PartialEq)]
enum Method {
    Mul,
    MulLast,
    LookUp,
    /// Only `folded` has work to do in it.
    Prepare,
}

fn routine_at(address: u64) -> Option<Routine> {
    routines().into_iter().find(|(_, start)| *start as u64 == address).map(|(routine, _)| routine)
}

fn method_at(address: u64) -> Option<Method> {
    let name: String = place::function_name(address)
        .filter(|_| place::function_start(address) == Some(address))?;
    match name.rsplit_once("RingKernel")?.1.trim_start_matches('>') {
        "::mul" => Some(Method::Mul),
        "::mul_last" => Some(Method::MulLast),
        "::look_up" => Some(Method::LookUp),
        "::prepare" if name.contains("::Folded<") => Some(Method::Prepare),
        _ => None,
    }
}

pub(in crate::prove) fn is_routine(address: u64) -> bool {
    routine_at(address).is_some() || method_at(address).is_some()
}

/// The call of the routine at `address`, in an operation whose power runs on this `ring`.
pub(super) fn describe(
    ring: Ring,
    address: u64,
    arguments: &mut Arguments<'_>,
) -> Result<Call, String> {
    match (routine_at(address), method_at(address)) {
        (Some(routine), _) => of_routine(ring, routine, arguments),
        (None, Some(method)) => of_method(ring, method, arguments),
        (None, None) => unreachable!("the stepper stops only at routines"),
    }
}

fn compiled(statement: Statement) -> Promise {
    Promise::Proved { statements: vec![statement], source: None }
}

fn call<const K: usize>(
    promise: Promise,
    operands: [Span; K],
    result: Span,
    scratch: &[Span],
) -> Call {
    Call {
        promise,
        operands: operands.map(Operand::Words).into(),
        result: Some(result),
        scratch: scratch.to_vec(),
    }
}

fn of_routine(ring: Ring, routine: Routine, arguments: &mut Arguments<'_>) -> Result<Call, String> {
    let words: usize = ring.job.words;
    let mut with_layout = |way: usize| {
        // SAFETY: `load` and `store` start with one.
        let is_ours: bool =
            *unsafe { arguments.reference::<Layout>(0) } == ring.layout && arguments.word(way) == 0;
        is_ours.then_some(()).ok_or("a conversion is for another kernel")
    };
    Ok(match routine {
        Routine::Load => {
            with_layout(3)?;
            // It leaves the padding as it finds it.
            let element: Span = Span { len: ring.layout.digits, ..arguments.span(1) };
            let to: Form = Form { len: element.len, ..ring.exact_form() };
            let statement = Statement::Recode {
                words,
                spare_bits: 0,
                from: Form::in_words(words, 1),
                to,
                shift: 0,
            };
            call(compiled(statement), [arguments.span(4)], element, &[])
        }
        Routine::Store => {
            with_layout(5)?;
            call(compiled(ring.back_to_words()), [arguments.span(3)], arguments.span(1), &[])
        }
        Routine::SubtractMultiple => {
            let (x, m, multiple) = (arguments.span(0), arguments.span(2), 1 << arguments.word(4));
            let case = |multiples| Statement::Reduce {
                words,
                form: Form::in_words(words + 1, 1),
                multiples,
            };
            let statements: Vec<Statement> =
                vec![case([0, multiple]), case([multiple, 2 * multiple])];
            call(Promise::Proved { statements, source: None }, [x, m], x, &[arguments.span(5)])
        }
        Routine::DivideByBase => {
            let (x, statement) =
                (arguments.span(0), Statement::Divide { words, bits: arguments.word(5) as usize });
            let mut call: Call =
                call(compiled(statement), [x, arguments.span(2)], x, &[arguments.span(6)]);
            call.operands.push(Operand::Argument(4));
            call
        }
        Routine::MontgomeryProduct => {
            let [x, y, m]: [Span; 3] = [0, 2, 4].map(|number| arguments.span(number));
            let statement =
                Statement::Montgomery { words, is_square: y.len == 0, is_reduced: true };
            let mut call: Call = call(compiled(statement), [x, y, m], x, &[]);
            call.operands.push(Operand::Argument(6));
            call
        }
        Routine::AddCongruent => {
            let operands: [Span; 3] = [0, 2, 4].map(|number| arguments.span(number));
            call(compiled(Statement::CongruentSum { words }), operands, operands[0], &[])
        }
        Routine::K => Call {
            promise: compiled(Statement::NegatedInverse),
            operands: vec![Operand::Argument(0)],
            result: None,
            scratch: Vec::new(),
        },
        Routine::IsLess => {
            let operands: [Span; 2] = [0, 2].map(|number| arguments.span(number));
            Call {
                result: None,
                ..call(
                    compiled(Statement::Less { words: operands[0].len }),
                    operands,
                    operands[0],
                    &[],
                )
            }
        }
        Routine::Division | Routine::UncheckedPower => {
            call(Promise::Unproved, [], arguments.span(0), &[])
        }
        Routine::HasPrimes => {
            Call { result: None, ..call(Promise::Unproved, [], Span::default(), &[]) }
        }
    })
}

fn of_method(ring: Ring, method: Method, arguments: &mut Arguments<'_>) -> Result<Call, String> {
    let (words, is_source): (usize, bool) = (ring.job.words, ring.is_source());
    let proved = |name: &'static str, statement: Statement| Promise::Proved {
        statements: vec![statement],
        source: is_source.then_some(name),
    };
    arguments.note_receiver();
    if method == Method::LookUp {
        let [out, table, indices]: [Span; 3] = [1, 3, 5].map(|number| arguments.span(number));
        let statement =
            Statement::LookUp { words, form: ring.form(), entries: table.len / out.len };
        return Ok(call(proved("look-up", statement), [table, indices], out, &[]));
    }
    // SAFETY: the other methods take this first.
    let Workspace { moduli, scratch }: &Workspace<'_> = unsafe { arguments.reference(1) };
    let span = |words: &[u64]| Span { start: words.as_ptr() as u64, len: words.len() };
    let [m, k, inverse, prepared, scratch]: [Span; 5] =
        [&moduli.m, &moduli.k, &moduli.inverse, &moduli.prepared, scratch].map(|words| span(words));
    if moduli.words != words {
        return Err("a routine has another length".into());
    }
    if method == Method::Prepare {
        return Ok(call(proved("matrix", ring.matrix()), [m, k], prepared, &[scratch]));
    }
    let [x, y]: [Span; 2] = [2, 4].map(|number| arguments.span(number));
    let (is_square, is_last): (bool, bool) = (y.len == 0, method == Method::MulLast);
    let name: &str = if is_last {
        "last product"
    } else if is_square {
        "square"
    } else {
        "product"
    };
    if ring.layout.digit_bits == 64 {
        let [x, y, m]: [Span; 3] =
            [x, y, m].map(|span: Span| Span { len: span.len.min(words), ..span });
        return Ok(call(
            proved(name, Statement::Montgomery { words, is_square, is_reduced: false }),
            [x, y, m, k],
            x,
            &[scratch],
        ));
    }
    let constants: Span = if ring.layout.rows > 0 { prepared } else { inverse };
    let statement: Statement = Statement::Ring(ring.contract(is_square, is_last));
    Ok(call(
        proved(name, statement),
        [x, y, m, k, constants],
        x,
        &[scratch, if is_last && ring.layout.rows > 0 { y } else { Span::default() }],
    ))
}
