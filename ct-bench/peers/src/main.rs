//! Audits operations of well-known crates. See `docs/auditing-your-code.md`.

mod dalek;
mod graviola;
mod leaky;
mod ring;
mod rust_crypto;

/// A secret of any kind: a key, a seed or a scalar.
type Key = [u8; 32];

/// Long enough for the vector paths, and not a whole number of blocks.
type Message = [u8; 300];

const NONCE: [u8; 12] = [7; 12];

/// A scalar of P-256: above 0, and below the order of its group.
fn in_range(key: &Key) -> Key {
    let mut key: Key = *key;
    key[0] = key[0] & 0x7f | 0x40;
    key
}

fn main() -> std::process::ExitCode {
    let groups = [rust_crypto::cases, dalek::cases, ring::cases, graviola::cases, leaky::cases];
    ct_bench::main(groups.into_iter().flat_map(|cases| cases()).collect())
}
