//! Cases that an audit could get wrong, or that could spoil its run. None uses ffa, but for one.

use ct_bench::ffa::{FZ64, FZ256};
use ct_bench::{Audit, Case, Operands, declassify};
use std::alloc::{GlobalAlloc, Layout, System};
use std::collections::HashMap;
use std::hint::black_box;
use std::io::Read;
use std::rc::Rc;
use std::sync::{Mutex, OnceLock};
use std::time::{Instant, SystemTime};

fn work() {
    (0..50).for_each(|i| _ = black_box(i));
}

fn work_if_odd(x: u64) {
    if x & 1 == 1 {
        work();
    }
}

/// 1 or 2, by a branch that the compiler cannot turn into arithmetic.
fn by_branching(x: u64) -> u8 {
    if x & 4 == 0 { black_box(1u8) } else { black_box(2u32) as u8 }
}

#[inline(never)]
fn helper(x: u64) {
    (x & 1 == 1).then(work); // the helper's branch
}

// These two end in a jump to the helper, which leaves nothing on the stack.
#[inline(never)]
fn first_caller(x: u64) {
    helper(x >> 1);
}

#[inline(never)]
fn second_caller(x: u64) {
    helper(x >> 2);
}

/// A rejection loop, whose time tells much.
#[inline(never)]
fn reject(mut x: u64) -> u64 {
    while x & 7 != 0 {
        x >>= 1;
        (0..20).for_each(|_| work());
    }
    x
}

fn random_word() -> u64 {
    let mut bytes = [0; 8];
    std::fs::File::open("/dev/urandom").unwrap().read_exact(&mut bytes).unwrap();
    u64::from_le_bytes(bytes)
}

/// None of these leaks.
fn sound() -> Vec<Case> {
    vec![
        Case::of("sound: a sum of bytes", |x: &[u8; 256]| {
            x.iter().map(|&x| u64::from(x)).sum::<u64>()
        }),
        Case::of("sound: an option", |&x: &u8| black_box(Some(x & 1 == 1)).is_some().then(work)),
        Case::of("sound: a bound", |&x: &u8| (black_box(u32::from(x & 15)) > 15).then(work)),
        Case::of("sound: the clock", |&x: &u8| (x, Instant::now().elapsed(), SystemTime::now())),
        Case::of("sound: a hash table", |&x: &u8| HashMap::from([(1, x), (2, !x)])[&2])
            .except(Audit::Trace),
        Case::of("sound: random bytes", |_: &u8| !random_word()).except(Audit::Dudect),
        Case::of("sound: a large block", |&x: &u8| black_box(vec![x | 1; 40 << 20])[12_345])
            .except(Audit::Dudect)
            .except(Audit::Taint),
        Case::of("sound: many blocks", |&x: &u8| {
            (0..2000).fold(vec![x], |last, _| {
                let mut next = black_box(Vec::with_capacity(1 << 20));
                next.push(last[0]);
                next
            })
        })
        .except(Audit::Dudect),
        Case::of("sound: the system's allocator", |&x: &u8| {
            for layout in [Layout::new::<u64>(), Layout::new::<[u8; 50 << 20]>()] {
                // SAFETY: the block has room for a byte, and is freed once.
                unsafe {
                    let block = black_box(System.alloc(layout));
                    block.write_volatile(x);
                    System.dealloc(block, layout);
                }
            }
        })
        .except(Audit::Dudect),
        Operands::new().prepared("sound: a shared key", |&x: &[u8; 32]| Rc::new(x), |x| !x[7]),
        Operands::new().prepared(
            "sound: a prepare that branches",
            |&x: &u64| (by_branching(x), vec![x; 3]),
            |(choice, x)| (0..x.len()).for_each(|i| _ = black_box(x[i] + u64::from(*choice))),
        ),
        Operands::new()
            .prepared(
                "sound: a prepare that declassifies",
                |&x: &u64| (by_branching(x), declassify(x >> 8), x),
                |&(_, public, x)| (work_if_odd(public), !x),
            )
            .except(Audit::Trace)
            .except(Audit::Dudect),
    ]
}

/// Flow must find a leak in each of these.
fn hidden() -> Vec<Case> {
    static KEY: OnceLock<Box<u64>> = OnceLock::new();
    static SHARED: OnceLock<u64> = OnceLock::new();
    static LAST: Mutex<Option<u64>> = Mutex::new(None);
    vec![
        Case::of("hidden: a cached key", |&x: &u64| work_if_odd(**KEY.get_or_init(|| Box::new(x)))),
        Operands::new().prepared(
            "hidden: a key that prepare caches",
            |&x: &u64| (SHARED.get_or_init(|| x), x),
            |&(key, x)| (work_if_odd(*key), !x),
        ),
        Case::of("hidden: a key that another case cached", |&x: &u64| {
            (work_if_odd(*SHARED.get_or_init(|| x) >> 1), !x)
        }),
        Case::of("hidden: only in a later run", |&x: &u64| {
            LAST.lock().unwrap().replace(x).map(work_if_odd)
        }),
        Operands::new().prepared(
            "hidden: all by branching",
            |&x: &u64| by_branching(x),
            |&choice| work_if_odd(choice.into()),
        ),
        Operands::new().prepared(
            "hidden: part by branching",
            |&x: &u64| (x, Box::new(by_branching(x))),
            |(x, choice)| (!x, work_if_odd(u64::from(**choice))),
        ),
        Case::of("hidden: random bytes", |_: &u8| work_if_odd(random_word())),
        #[cfg(all(target_arch = "x86_64", target_os = "linux"))]
        Case::of("hidden: getrandom", |_: &u8| {
            let mut words = [0u64; 2];
            // SAFETY: each call writes one of the words.
            unsafe {
                libc::getrandom((&raw mut words[0]).cast(), 8, 0);
                libc::syscall(libc::SYS_getrandom, &raw mut words[1], 8, 0);
            }
            (work_if_odd(words[0]), black_box(&[0u8; 2])[words[1] as usize & 1])
        }),
        Case::of("hidden: left out of taint", |&x: &u64| work_if_odd(x)).except(Audit::Taint),
    ]
}

fn spoilers() -> Vec<Case> {
    vec![
        Case::of("spoiler: panics", |_: &u8| assert!(black_box(false), "on purpose")),
        Case::of("spoiler: panics on zero", |&x: &u64| assert!(declassify(x) != 0, "at zero")),
        Case::of("spoiler: hangs", |_: &u8| while black_box(true) {}),
        Case::of("spoiler: aborts", |_: &u8| black_box(true).then(|| std::process::abort())),
        Case::of("spoiler: a thread", |&x: &u8| std::thread::spawn(move || !x).join().unwrap())
            .except(Audit::Dudect),
        Case::of("spoiler: no secret", |_: &u64| work()),
        Case::of("spoiler: none, and it comes last", |&x: &u64| !x),
    ]
}

fn main() -> std::process::ExitCode {
    let has_more = std::env::var_os("MORE").is_some();
    let others = vec![
        Case::of("callers", move |&x: &u64| (first_caller(x), has_more.then(|| second_caller(x)))),
        Case::of("rejection", move |&x: &u64| {
            let x = reject(x);
            has_more.then(|| black_box(&[0u8; 4])[x as usize >> 3 & 3])
        }),
        Case::of("odd: Option<Tag> | {0}\n::error::a ##[error]b", |&x: &u64| work_if_odd(x)),
        Case::of("odd: panics", |_: &u8| assert!(black_box(false), "<b>*said*\r::error::c")),
        Case::new("uses ffa", |[x, m]: &[FZ256; 2]| x.mod_exp(&FZ64::MAX, m)),
    ];
    ct_bench::main([sound(), hidden(), spoilers(), others].into_iter().flatten().collect())
}
