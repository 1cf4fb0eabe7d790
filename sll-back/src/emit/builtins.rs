//! What each builtin is called.

use super::spelling::pointer_path;
use crate::lower::rust::Builtin;

pub enum Name {
    /// In the runtime's private module.
    Path(String),
    /// Of the first operand.
    Method(&'static str),
    /// The same, and awaited.
    Awaited(&'static str),
}

pub fn name(builtin: Builtin) -> Name {
    let (path, method) = (|path: &str| Name::Path(path.to_owned()), Name::Method);
    match builtin {
        Builtin::Clone => path("clone"),
        Builtin::Drop => path("drop"),
        Builtin::Identity => path("identity"),
        Builtin::Unreachable => path("unreachable"),
        Builtin::NewCell => path("cell"),
        Builtin::ReuseCell => method("cell"),
        Builtin::ReadCell => path("get"),
        Builtin::OpenCell => path("open"),
        Builtin::TakeCell => path("take"),
        Builtin::DropCell => path("release"),
        Builtin::NoToken => path("Token::none"),
        Builtin::New(pointer) => Name::Path(format!("{}::new", pointer_path(pointer))),
        Builtin::Read => path("Deref::deref"),
        Builtin::Take(pointer) => Name::Path(format!("{}::unwrap_or_clone", pointer_path(pointer))),
        Builtin::OpenSole => path("sole::open"),
        Builtin::TakeSole => path("sole::take"),
        Builtin::DrainSole => path("sole::drain"),
        Builtin::NewSole => path("sole::Sole"),
        Builtin::IntoInner => method("into_inner"),
        Builtin::NewRoot => path("Unfinished::new"),
        Builtin::FirstHole => method("hole"),
        Builtin::Hole => path("hole"),
        Builtin::Link => path("place"),
        Builtin::ReuseLink => method("place"),
        Builtin::Fill => path("fill"),
        Builtin::FinishRoot => method("finish"),
        Builtin::NewThunk { is_stream } => path(if is_stream { "Lazy::new" } else { "Thunk::new" }),
        Builtin::ReadyThunk { is_stream } => {
            path(if is_stream { "Lazy::ready" } else { "Thunk::ready" })
        }
        Builtin::Force => method("force"),
        Builtin::TakeThunk => method("take"),
        Builtin::NewArena => path("Arena::new"),
        Builtin::Keep => method("keep"),
        Builtin::NewVec => path("Vec::new"),
        Builtin::NewString => path("String::new"),
        Builtin::ToVec => method("to_vec"),
        Builtin::ToString => path("alloc::borrow::ToOwned::to_owned"),
        Builtin::AsSlice => method("as_slice"),
        Builtin::AsArray => path("array"),
        Builtin::AsStr => method("as_str"),
        Builtin::Len => method("len"),
        Builtin::Push => method("push"),
        Builtin::PushStr => method("push_str"),
        Builtin::PushSlice => method("extend_from_slice"),
        Builtin::Append => path("append"),
        Builtin::Extend => path("extend"),
        Builtin::ReverseFrom => path("reverse_from"),
        Builtin::Vacate => path("vacate"),
        Builtin::Refill => path("refill"),
        Builtin::Room => path("reserve"),
        Builtin::Reserve => method("reserve"),
        Builtin::IntoIter => path("into_iter"),
        Builtin::Chars => method("chars"),
        Builtin::Map => path("map"),
        Builtin::Collect => path("collect"),
        Builtin::Count => path("Iterator::count"),
        Builtin::SplitFirst => path("split_first"),
        Builtin::SplitChar => path("split_char"),
        Builtin::Yield => Name::Awaited("push"),
        Builtin::YieldAll => Name::Awaited("extend"),
        Builtin::NewRecycler => path("Recycler::new"),
        Builtin::FinishRecycler => method("finish"),
        Builtin::StripPrefix => method("strip_prefix"),
        Builtin::Class => path("scan::class"),
        Builtin::IsInClass => path("scan::is_in_class"),
        Builtin::NextState => path("scan::next_state"),
        Builtin::NextPacked => path("scan::next_packed"),
        Builtin::RunUntil => path("scan::run_until"),
        Builtin::RunInClass => path("scan::run_in_class"),
        Builtin::Seek => path("scan::seek"),
        Builtin::ByteAt => path("scan::at"),
        Builtin::AfterRun => path("scan::after"),
        Builtin::CountChars => path("scan::count_chars"),
        Builtin::CountBelow => path("Counter::below"),
        Builtin::CountUpThrough => path("Counter::up_through"),
        Builtin::CountDownThrough => path("Counter::down_through"),
        Builtin::CountAround => path("Counter::around"),
        Builtin::StackIsLow => path("stack_is_low"),
        Builtin::GrowStack => path("grow"),
    }
}
