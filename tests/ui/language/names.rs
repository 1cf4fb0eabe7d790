use sll_runtime::sll;

const MOST: u8 = 9;

sll! {
    enum Shape { Circle { radius: u8 }, Square(u8), Dot }
    enum Mark { Dot }
    struct Point { across: u8, down: u8 }
    extern const MOST: u8;

    variable(count) = cuont + 1;
    function(xs) = lenght(xs);
    foreign(x) = price(x);
    wildcard() = _;
    constructor() = Sqare(1);
    undeclared() = Triangle;
    constant() = LIMIT;
    qualifier() = Shap::Dot;
    rust_path() = HashMap::new();
    ambiguous() = Dot;
    scalar_constant() = u8::MAXX;

    arguments(xs) = take(xs);
    fields() = Square(1, 2);
    pattern_fields(Square()) = 1;
    clauses(0) = 1;
    clauses(x, y) = 2;
    repeated(x, x) = x;
    one_sided(Some(x) | None) = 1;
    extern_pattern(MOST) = 1;

    positional() = Circle(1);
    unknown_field() = Point { across: 1, dwon: 2 };
    missing_field() = Point { across: 1 };
    repeated_field() = Point { across: 1, across: 2, down: 3 };
    enum_base(c) = Circle { ..c };
    no_struct(p) = p.acros;
}

sll! {
    enum Twice { A, A }
    struct Twice;
    fn entry() {}
    fn entry() {}
}

sll! {
    clash() = 1;
    fn clash() -> u8 { 1 }
    #[allow(non_camel_case_types)]
    enum Lower { small }
}

fn main() {
    let _ = (Shape::Square(MOST), Twice::A, entry(), clash());
}
