//! What each step does and why, in words.

use sll_core::internals::lang::Head;
use sll_core::internals::search::{Step, Why};

use super::Role;

pub fn role(step: &Step, why: Why) -> Role {
    match (step, why) {
        (Step::Leaf(_), Why::Driving) => Role::Leaf,
        (Step::Leaf(_), _) => Role::Source,
        (Step::Cases { .. } | Step::Switch { .. }, _) => Role::Cases,
        (Step::Let(_), Why::Whistle) => Role::Whistle,
        (Step::Let(_), _) => Role::Let,
        (Step::Jump(_), _) => Role::Fold,
        (Step::Build(_) | Step::Unfold(_), _) => Role::Drive,
    }
}

/// A word or two for a picture, where the reason is not plain driving.
pub const fn tag(why: Why) -> Option<&'static str> {
    Some(match why {
        Why::Driving | Why::Offered | Why::Source => return None,
        Why::RepeatsWork => "repeats work",
        Why::Sharing => "computed once",
        Why::Varying => "varies",
        Why::Whistle => "whistle",
        Why::Repeated => "shared call",
        Why::Growth => "too many shapes",
        Why::Size => "size limit",
        Why::Budget => "budget spent",
    })
}

/// `subject` is what a case split looks at.
pub fn reason(step: &Step, why: Why, subject: &str) -> String {
    let what = match step {
        Step::Leaf(_) if why == Why::Driving => {
            "No rule is left to unfold, so this goes into the result as it stands.".to_owned()
        }
        Step::Leaf(_) => "The result calls the source's rules here.".to_owned(),
        Step::Build(Head::Ctor(_)) => {
            "The outer constructor is known. The result builds it, and its fields are supercompiled \
             one by one."
                .to_owned()
        }
        Step::Build(_) => {
            "This operation is left to run time, and its operands are supercompiled one by one.".to_owned()
        }
        Step::Unfold(_) => {
            "Enough is known to replace calls by their definitions. This work is done now, and \
             leaves no code."
                .to_owned()
        }
        Step::Cases { .. } => format!(
            "Evaluation needs `{subject}`, which is known only at run time. The result looks at it, \
             and each branch goes on knowing the answer."
        ),
        Step::Let(binders) if binders.is_empty() => {
            "What earlier tests have shown about the variables is forgotten.".to_owned()
        }
        Step::Let(_) => {
            "Parts are bound to new variables and supercompiled apart, and the rest goes on without \
             knowing them."
                .to_owned()
        }
        Step::Switch { .. } => format!(
            "The next constant depends only on `{subject}`. The result looks at that first, and each \
             branch goes on with its constant whole."
        ),
        Step::Jump(_) => String::new(),
    };
    let cause = match why {
        Why::Driving => return what,
        Why::RepeatsWork => "A call is copied by this step, so it may be evaluated twice.",
        Why::Offered => "Nothing forces this: it is on offer because it may give less code.",
        Why::Sharing => {
            "A value is used more than once or is known only at run time, so it is computed once."
        }
        Why::Varying => {
            "This point is reached again with other values, and can fold only if it knows less."
        }
        Why::Whistle => {
            "The whistle blew: the configuration keeps growing, so driving might never end."
        }
        Why::Repeated => {
            "This call is large or recursive and has several contexts, which share its code."
        }
        Why::Growth => "Too many shapes of configuration have reached this point of the program.",
        Why::Size => "Going on would pass the limit on the size of the code.",
        Why::Budget => "The budget was spent.",
        Why::Source => "This is the entry as it was written.",
    };
    format!("{cause} {what}")
}

/// `node` names the target, and `renaming` tells what its variables become.
pub fn fold(node: &str, renaming: &[String]) -> String {
    let with = match renaming {
        [] => String::new(),
        _ => format!(", with `{}`", renaming.join("`, `")),
    };
    format!("This is {node} again{with}. That node becomes a function, and this one calls it.")
}

pub fn whistle(node: &str) -> String {
    format!(
        "The whistle blew: {node} is embedded in this configuration, so driving might never end. No \
         program passes through here."
    )
}

pub fn choice(count: usize) -> String {
    format!(
        "There are {count} ways to go on, from the most generalized to the least. A program takes one."
    )
}
