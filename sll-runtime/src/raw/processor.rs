//! Instructions that the optimizer does not find for itself. Each has a portable stand-in.

/// About where the stack ends now. Unlike the address of a local, a register costs the frame nothing.
#[cfg(all(feature = "std", not(miri), not(target_family = "wasm")))]
#[inline(always)]
pub fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: copies a register.
    #[cfg(all(target_arch = "x86_64", target_pointer_width = "64"))]
    unsafe {
        core::arch::asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    // SAFETY: copies a register.
    #[cfg(all(target_arch = "aarch64", target_pointer_width = "64"))]
    unsafe {
        core::arch::asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    #[cfg(not(all(
        any(target_arch = "x86_64", target_arch = "aarch64"),
        target_pointer_width = "64"
    )))]
    {
        let local = 0u8;
        pointer = (&raw const local).addr();
    }
    pointer
}

/// Starts to fetch memory that will be needed soon.
#[inline(always)]
pub fn prefetch<T>(_address: *const T) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse", not(miri)))]
    {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: the target has SSE, and a prefetch of any address has no effect but on the cache.
        unsafe { _mm_prefetch(_address.cast(), _MM_HINT_T0) }
    }
}

/// The top bit of each byte, first byte lowest.
#[inline(always)]
pub fn top_bits(bytes: [u8; 16]) -> u32 {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
    {
        use core::arch::x86_64::{__m128i, _mm_movemask_epi8};
        // SAFETY: the target has SSE2, and any 16 bytes are a vector.
        unsafe { _mm_movemask_epi8(core::mem::transmute::<[u8; 16], __m128i>(bytes)) as u32 }
    }
    #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2", not(miri))))]
    {
        // The product has the eight bits in its top byte, and no two of its terms collide.
        let gather = |word: u64| {
            ((word & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081) >> 56) as u32
        };
        let whole = u128::from_le_bytes(bytes);
        gather(whole as u64) | gather((whole >> 64) as u64) << 8
    }
}

/// Calls `work`, which if it is inlined may use AVX2 where the processor has it.
#[inline(always)]
pub fn with_wide_vectors<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(all(feature = "std", target_arch = "x86_64", not(miri)))]
    if std::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        unsafe fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: the processor has it.
        return unsafe { with_avx2(work) };
    }
    work()
}
