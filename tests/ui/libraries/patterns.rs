sll_runtime::sll! {
    use sll_runtime::regex::*;

    fn unclosed(text: &str) -> bool { is_match("a(b|c", text) }
    fn backwards(text: &str) -> Option<&str> { find("[a-cz-x]", text) }
    fn unsupported(text: &str) -> bool { is_match(r"(a)\1", text) }
    fn too_large(text: &str) -> bool { is_match("(a{1000}){1000}", text) }
    fn in_a_table(text: &str) -> usize { tokens([("if", 0), ("a{2,1}", 1)], text).count() }
}

fn main() {}
