//! A course in constant-time arithmetic, from a first mod-exp to auditing and proving.
//!
//! Start with the [`chapter_00_contents`].

/// A page of `docs/tutorial/`. Its links are labels, which it defines as files. The first definition of a label
/// wins, so these send a reader of rustdoc to the modules instead.
macro_rules! page {
    ($file:literal) => {
        concat!(
            "[first-power]: crate::tutorial::chapter_01_first_power\n",
            "[timing]: crate::tutorial::chapter_02_timing\n",
            "[adding]: crate::tutorial::chapter_03_adding\n",
            "[comba-multiply]: crate::tutorial::chapter_04_comba_multiply\n",
            "[comba-square]: crate::tutorial::chapter_05_comba_square\n",
            "[karatsuba]: crate::tutorial::chapter_06_karatsuba\n",
            "[reduction]: crate::tutorial::chapter_07_reduction\n",
            "[powers]: crate::tutorial::chapter_08_powers\n",
            "[inverses]: crate::tutorial::chapter_09_inverses\n",
            "[widths]: crate::tutorial::chapter_10_widths\n",
            "[rsa]: crate::tutorial::chapter_11_rsa\n",
            "[padding]: crate::tutorial::chapter_12_padding\n",
            "[auditing]: crate::tutorial::chapter_13_auditing\n",
            "[proving]: crate::tutorial::chapter_14_proving\n",
            "[contents]: crate::tutorial::chapter_00_contents\n",
            "\n",
            include_str!(concat!("../docs/tutorial/", $file, ".md")),
        )
    };
}

macro_rules! chapters {
    ($($module:ident $file:literal)*) => {$(
        #[doc = page!($file)]
        pub mod $module {}
    )*};
}

chapters! {
    chapter_00_contents "README"
    chapter_01_first_power "01-first-power"
    chapter_02_timing "02-timing"
    chapter_03_adding "03-adding"
    chapter_04_comba_multiply "04-comba-multiply"
    chapter_05_comba_square "05-comba-square"
    chapter_06_karatsuba "06-karatsuba"
    chapter_07_reduction "07-reduction"
    chapter_08_powers "08-powers"
    chapter_09_inverses "09-inverses"
    chapter_10_widths "10-widths"
    chapter_11_rsa "11-rsa"
    chapter_13_auditing "13-auditing"
    chapter_14_proving "14-proving"
}

// Its snippets run only with the feature.
#[cfg(any(feature = "padding", not(doctest)))]
chapters!(chapter_12_padding "12-padding");
