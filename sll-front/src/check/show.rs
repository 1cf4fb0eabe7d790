//! Types in the user's terms.

use super::Checker;
use super::typed::{Checked, HOLE};
use super::types::{Clash, Con, DataId, Node, Ty};
use crate::diagnostic::{Diagnostic, Loc};
use crate::lean::CollectVec;
use crate::prim::Scalar;
use crate::syntax::limits;

/// How many parts of a type are shown.
const PARTS: usize = 24;

/// A type, given how its arguments read.
pub fn show_type(checked: &Checked, con: Con, args: &[String]) -> String {
    match (con, args) {
        (Con::Scalar(scalar), _) => scalar.name().to_owned(),
        (Con::Data(data), []) => checked.datas[data.index()].name.to_string(),
        (Con::Data(data), _) => {
            format!("{}<{}>", checked.datas[data.index()].name, args.join(", "))
        }
        (Con::Tuple, [only]) => format!("({only},)"),
        (Con::Function, [params @ .., result]) => format!("fn({}) -> {result}", params.join(", ")),
        (Con::Tuple | Con::Function, _) => format!("({})", args.join(", ")),
        (Con::Opaque { outline, .. }, _) => {
            let pieces = checked.outlines[outline as usize].split(HOLE);
            let args = args.iter().map(String::as_str).chain([""]);
            pieces.zip(args).flat_map(<[&str; 2]>::from).collect()
        }
    }
}

impl Checker<'_> {
    fn show(&mut self, ty: Ty, room: &mut usize) -> String {
        let Some(left) = room.checked_sub(1) else { return "..".to_owned() };
        *room = left;
        match self.out.types.node(ty) {
            Node::Unknown(class) => {
                class.name().map_or("_".to_owned(), |name| format!("{{{name}}}"))
            }
            Node::Text(_) => "String".to_owned(),
            Node::Parameter(name) => name.to_string(),
            Node::Known(con, args) => {
                let args = args.iter().map(|&arg| self.show(arg, room)).collect_vec();
                show_type(&self.out, con, &args)
            }
        }
    }

    /// "`List<u8>`", or "a number".
    pub(super) fn describe(&mut self, ty: Ty) -> String {
        let Node::Unknown(class) = self.out.types.node(ty) else {
            return format!("`{}`", self.show(ty, &mut { PARTS }));
        };
        match class.name() {
            None => "a value".to_owned(),
            Some(name) if name.split(" or ").all(|name| Scalar::named(name).is_some()) => {
                format!("`{}`", name.replace(" or ", "` or `"))
            }
            Some(name) if name.starts_with(['i', 'u']) => format!("an {name}"),
            Some(name) => format!("a {name}"),
        }
    }

    pub(super) fn clash(&mut self, clash: Clash, loc: Loc, expected: Ty, found: Ty) -> Diagnostic {
        match clash {
            Clash::TooLarge => limits::TYPE_SIZE.exceeded(loc),
            Clash::Infinite => {
                Diagnostic::new(loc, "the type of this would have to contain itself").help(
                    "are some arguments in the wrong order? For recursive data, declare an `enum`",
                )
            }
            Clash::Mismatch => {
                let (wanted, got) = (self.describe(expected), self.describe(found));
                let mut error = Diagnostic::new(loc, format!("expected {wanted}, found {got}"));
                error.help.extend(self.remedy(expected, found).map(str::to_owned));
                error
            }
        }
    }

    fn remedy(&mut self, expected: Ty, found: Ty) -> Option<&'static str> {
        const LIST: Con = Con::Data(DataId::LIST);
        const STR: Con = Con::Scalar(Scalar::Str);
        let is_number = |scalar: Scalar| scalar.is_int() || scalar.is_float();
        let (expected, found) = (self.out.types.node(expected), self.out.types.node(found));
        Some(match (expected, found) {
            (Node::Known(Con::Scalar(a), _), Node::Known(Con::Scalar(b), _))
                if is_number(a) && is_number(b) =>
            {
                "`as` converts between numbers"
            }
            (Node::Known(LIST, _) | Node::Text(_), Node::Known(STR, _)) => {
                "`chars(text)` and `bytes(text)` see a `&str` as a list"
            }
            (Node::Known(LIST, _), Node::Known(con, _)) if con.identity() == Con::STRING => {
                "`chars(text)` and `bytes(text)` see a `String` as a list"
            }
            (Node::Known(LIST, _), Node::Known(Con::Opaque { outline, .. }, _))
                if self.out.outlines[outline as usize].contains(['[', '<']) =>
            {
                "as a type's argument, a `Vec` or a slice is opaque: write `List` there"
            }
            (Node::Known(Con::Opaque { .. }, _) | Node::Parameter(_), Node::Unknown(_)) => {
                "sll cannot make values of a Rust type, nor see through an alias: use an `extern`"
            }
            _ => return None,
        })
    }
}
