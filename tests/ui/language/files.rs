sll_runtime::sll! { include "../../../tmp/ui/typo.sll"; }

sll_runtime::sll! {
    include "missing.sll";
    include ".";
    include "../../../tmp/ui/cycle.sll";
    include "../../../tmp/ui/unclosed.sll";
    include "../../../tmp/ui/unopened.sll";
    include "../../../tmp/ui/crossed.sll";
    include "../../../tmp/ui/comment.sll";
    include "../../../tmp/ui/quote.sll";
    include "../../../tmp/ui/literal.sll";
    include "../../../tmp/ui/raw.sll";
    include "../../../tmp/ui/latin.sll";
    include "../../../tmp/ui/curly.sll";
    include "../../../tmp/ui/types.sll";
}

fn main() {}
