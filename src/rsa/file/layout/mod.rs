//! The grammars of text files. They say where a key may stand and where it may not, and leave the
//! keys themselves to `forms/`.
//!
//! `armour`, `bare`, `comment`, `quoted` and `ssh_line` each read one construct. `container` and
//! `bundle` are the two kinds of text, and cut one into a list of `item`s.

mod armour;
mod bare;
mod brackets;
pub(super) mod bundle;
mod comment;
pub(super) mod container;
pub(super) mod item;
mod quoted;
mod ssh_line;
