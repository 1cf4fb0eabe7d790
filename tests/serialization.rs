//! serde's traits for `Ref` and `List`, derived for a block's types.

use serde::{Deserialize, Serialize};
use sll_runtime::{List, Ref, sll};

sll! {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    enum Tree<T> { Leaf(T), Not(Tree<T>), All(List<Tree<T>>), Maybe { inner: Option<Tree<T>> } }
}

/// What a user would write without sll.
#[derive(Serialize, Deserialize)]
enum Twin<T> {
    Leaf(T),
    Not(Box<Self>),
    All(Vec<Self>),
    Maybe { inner: Box<Option<Self>> },
}

fn on_small_stack(work: fn()) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn the_form_is_that_of_boxes_and_vectors() {
    let text = r#"{"All":[{"Not":{"Leaf":"a"}},{"All":[]},{"Maybe":{"inner":{"Leaf":"b"}}}]}"#;
    let tree: Tree<&str> = serde_json::from_str(text).unwrap();
    let twin: Twin<&str> = serde_json::from_str(text).unwrap();
    assert_eq!(serde_json::to_value(&tree).unwrap(), serde_json::to_value(twin).unwrap());
    assert!(
        matches!(&tree, Tree::All(all) if all.first() == Some(&Tree::Not(Tree::Leaf("a").into())))
    );
}

#[test]
fn mistakes_are_reported_as_for_a_vector() {
    for text in ["1", "[1, true, 3]", "[1, 2", "[300]", ""] {
        let error = serde_json::from_str::<List<u8>>(text).unwrap_err();
        assert_eq!(
            error.to_string(),
            serde_json::from_str::<Vec<u8>>(text).unwrap_err().to_string()
        );
    }
}

#[test]
fn long_lists_and_deep_trees_need_no_stack() {
    on_small_stack(|| {
        let list: List<u32> = (0..100_000).collect();
        let text = serde_json::to_string(&list).unwrap();
        assert!(serde_json::from_str::<List<u32>>(&text).unwrap() == list);

        let tree = (0..30_000).fold(Tree::Leaf(()), |tree, level| match level % 2 {
            0 => Tree::Not(Ref::new(tree)),
            _ => Tree::All(Ref::new([tree].into())),
        });
        let text = serde_json::to_string(&tree).unwrap();
        let mut reader = serde_json::Deserializer::from_str(&text);
        reader.disable_recursion_limit();
        assert!(Tree::deserialize(&mut reader).unwrap() == tree);
    });
}
