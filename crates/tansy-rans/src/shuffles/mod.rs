//! The shuffles that the block coder's kernels and the latents' share.

use tansy_bits::cfg_if;

cfg_if! {
    if #[x86] {
        mod x86;
        pub(crate) use x86::{DEAL, PACK};
    } else if #[neon] {
        mod neon;
        pub(crate) use neon::{WIDTH, Wide, join, shuffles, split};
    }
}
