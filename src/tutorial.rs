//! A course in constant-time arithmetic, for a Rust programmer who has never written any.
//!
//! Read the chapters in order. Every snippet runs as a test, and each chapter ends with an
//! exercise and its answer. The tenth, on RSA padding, needs the `padding` feature.

macro_rules! chapters {
    ($($module:ident $file:literal)*) => {$(
        #[doc = include_str!(concat!("../docs/tutorial/", $file, ".md"))]
        pub mod $module {}
    )*};
}

chapters! {
    chapter_1_timing "1-timing"
    chapter_2_adding "2-adding"
    chapter_3_comba_multiply "3-comba-multiply"
    chapter_4_comba_square "4-comba-square"
    chapter_5_karatsuba "5-karatsuba"
    chapter_6_reduction "6-reduction"
    chapter_7_powers "7-powers"
    chapter_8_rsa "8-rsa"
    chapter_9_auditing "9-auditing"
}

#[cfg(feature = "padding")]
chapters!(chapter_10_padding "10-padding");

chapters!(chapter_11_proving "11-proving");
