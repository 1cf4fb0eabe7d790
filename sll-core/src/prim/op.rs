//! The operations that rules cannot define.

/// An operation that evaluates all of its arguments, fully. Operators apply to scalars and to opaque
/// Rust values only: on data, `bool` included, they have become rules by now.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Neg,
    /// Bitwise.
    Not,
    BitAnd,
    BitOr,
    BitXor,
    Shl,
    Shr,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    /// `as`, to the result type. The operand is a scalar or a `bool`.
    Cast,
    /// A pure method of a scalar, by its name in Rust. The receiver is the first argument.
    Method(&'static str),
    /// A constant that depends on the target, by its whole path, such as `usize::MAX`.
    Constant(&'static str),
    /// A `&str` seen as a `List<char>`.
    Chars,
    /// A `&str` seen as a `List<u8>`.
    Bytes,
    /// The `extern fn` or `extern const` with this index in the block.
    Extern(u32),
    /// Calls the first argument, an entry's `impl Fn` parameter, on the others.
    Invoke,
    /// `panic!`. The arguments are displayed between these pieces, of which there is one more.
    Panic(Vec<String>),
    /// Panics because the named rule of an untyped block has no clause for the argument's
    /// constructor. It looks at that constructor only.
    NoClause(String),
}

impl Op {
    /// What [`Self::NoClause`] panics with.
    pub fn no_clause_message(rule: &str, ctor: &str) -> String {
        format!("`{rule}` has no clause for `{ctor}`")
    }

    /// Whether the operation never returns.
    pub const fn diverges(&self) -> bool {
        matches!(self, Self::Panic(_) | Self::NoClause(_))
    }
}
