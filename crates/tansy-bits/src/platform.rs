//! Which targets have which kernels. No other file of the libraries tests the architecture.

/// Keeps the items or statements for the target's family of kernels, and drops the others.
///
/// ```
/// use tansy_bits::cfg_if;
///
/// cfg_if! {
///     if #[x86] {
///         const VECTOR_BYTES: usize = 32;
///     } else if #[neon] {
///         const VECTOR_BYTES: usize = 16;
///     } else {
///         const VECTOR_BYTES: usize = 1;
///     }
/// }
/// ```
///
/// Every `else` is optional. Import the macro and call it by this bare name: it is the only one in
/// which rustfmt looks for `mod` lines. It is for Tansy's own crates, and may change.
#[doc(hidden)]
#[macro_export]
macro_rules! cfg_if {
    // Targets for firmware and operating systems turn the vector registers off, and the compiler
    // cannot turn them on again for one function.
    (if #[x86] $($rest:tt)+) => {
        $crate::cfg_if! { @(all(target_arch = "x86_64", target_feature = "sse2")) $($rest)+ }
    };
    (if #[neon] $($rest:tt)+) => {
        $crate::cfg_if! {
            @(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))
            $($rest)+
        }
    };
    (@($($condition:tt)+) $then:tt $(else $($otherwise:tt)+)?) => {
        ::core::cfg_select! {
            $($condition)+ => $then
            _ => { $($crate::cfg_if! { $($otherwise)+ })? }
        }
    };
    ({ $($last:tt)* }) => { $($last)* };
}
