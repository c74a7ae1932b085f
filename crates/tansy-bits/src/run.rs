//! Portable code, compiled for the instructions of a back end.
#![allow(unsafe_code)]

use crate::{Backend, cfg_if};

impl Backend {
    /// Runs portable code, compiled for the instructions that this back end has. That reaches as
    /// far as inlining does, so mark `job` and what it calls `#[inline(always)]`.
    #[inline(always)]
    pub fn run<T>(self, job: impl FnOnce() -> T) -> T {
        cfg_if! {
            if #[x86] {
                match self.instruction_set() {
                    // SAFETY: the back end proves that the CPU has these features.
                    crate::InstructionSet::Avx512 => unsafe { with_avx512(job) },
                    // SAFETY: likewise.
                    crate::InstructionSet::Avx2 => unsafe { with_avx2(job) },
                    _ => job(),
                }
            } else {
                job()
            }
        }
    }
}

cfg_if! {
    if #[x86] {
        // A function of its own gives a hot loop all the registers, even inside another job.
        #[inline(never)]
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<T>(job: impl FnOnce() -> T) -> T {
            job()
        }

        #[inline(never)]
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512vl")]
        #[target_feature(enable = "avx512dq,avx512cd,avx512vbmi,avx512vbmi2")]
        fn with_avx512<T>(job: impl FnOnce() -> T) -> T {
            job()
        }
    }
}
