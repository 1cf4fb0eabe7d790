//! Constants that are not built again at each use.

/// A `Ref` to a constant expression, in read-only memory.
#[doc(hidden)]
#[macro_export]
macro_rules! __constant {
    (@cell $value:expr) => {
        const {
            &$crate::__private::Static { header: $crate::__private::Immortal::HEADER, value: $value }
        }
    };
    ($value:expr) => {
        $crate::__private::from_static($crate::__constant!(@cell $value))
    };
}

/// A clone of a value that each thread builds once.
#[cfg(feature = "std")]
#[doc(hidden)]
#[macro_export]
macro_rules! __once {
    ($type:ty, $value:expr) => {{
        fn __build() -> $type {
            $value
        }
        $crate::__private::thread_local!(static __BUILT: $type = __build());
        __BUILT.try_with($crate::__private::Clone::clone).unwrap_or_else(|_| __build())
    }};
}

/// With nowhere to keep the value, it is built each time.
#[cfg(not(feature = "std"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __once {
    ($type:ty, $value:expr) => {
        $crate::__private::core::convert::identity::<$type>($value)
    };
}
