//! The operations that rules cannot define.

use super::Scalar;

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
    /// A pure method of a scalar, by its name in Rust. The receiver is the first argument. A name
    /// with a `::` is the path of a function, such as `char::from_u32`.
    Method(&'static str),
    /// A constant that depends on the target, by its whole path, such as `usize::MAX`.
    Constant(&'static str),
    /// A `&str` seen as a `List<char>`.
    Chars,
    /// A `&str` seen as a `List<u8>`.
    Bytes,
    /// A `String` seen as a `&str`.
    AsStr,
    /// A `List<char>` as a `String`.
    Collect,
    /// [`ArrayOp::Push`] on a `List<char>` that is held as a `String`.
    PushChar,
    /// `format!`. Joined, these are Rust's format string. Each is text, or the `{..}` of the next
    /// argument.
    Format(Vec<String>),
    /// `str::parse`, which gives a `Result`.
    Parse,
    /// The error of a `parse` that is known to fail, which only Rust can make. It would have given
    /// this scalar, or else a `bool`.
    ParseError(Option<Scalar>),
    Array(ArrayOp),
    /// The field at this position of a struct that is restated only in part.
    Field(u32),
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

/// An operation on a list that is held as an array or a slice. Indices are `usize`, and a bad one
/// panics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArrayOp {
    /// `xs.len()`.
    Len,
    /// `xs[i]`.
    Index,
    /// `xs[a..b]`, also of a `&str`.
    Range,
    /// `xs[a..]`, also of a `&str`.
    From,
    /// `xs.clip(a, b)`: as much of `xs[a..b]` as there is, so it never panics. In a `&str`, a place
    /// inside a character stands for the start of that.
    Clip,
    /// `xs.set(i, x)`.
    Set,
    /// `xs.push(x)`.
    Push,
    /// `vec![x; n]`.
    Repeat,
}

impl ArrayOp {
    /// Whether it gives a part of its first argument.
    pub const fn is_slicing(self) -> bool {
        matches!(self, Self::Range | Self::From | Self::Clip)
    }
}

impl Op {
    /// The format string of a [`Self::Format`] or a [`Self::Panic`].
    pub fn format_string(&self) -> Option<String> {
        let escaped = |piece: &String| piece.replace('{', "{{").replace('}', "}}");
        match self {
            Self::Format(pieces) => Some(pieces.concat()),
            Self::Panic(pieces) => Some(pieces.iter().map(escaped).collect::<Vec<_>>().join("{}")),
            _ => None,
        }
    }

    /// What [`Self::NoClause`] panics with.
    pub fn no_clause_message(rule: &str, ctor: &str) -> String {
        format!("`{rule}` has no clause for `{ctor}`")
    }

    /// Whether the operation never returns.
    pub const fn diverges(&self) -> bool {
        matches!(self, Self::Panic(_) | Self::NoClause(_))
    }
}
