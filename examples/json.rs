//! A JSON parser in the combinators of `sll_runtime::parse`. The grammar is in `json.sll`.

sll_runtime::sll! { include "examples/json.sll"; }

fn main() {
    println!("{:?}", parse(r#"{"name": "Zo\u00eb", "scores": [7, 2.5e1, null]}"#));
    if let Err(error) = parse(r#"{"name" 1}"#) {
        println!("{error}");
    }
    println!("{}", is_valid("[[], {}]"));
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;

    fn string(text: &Text) -> String {
        match text {
            Text::Plain(text) => (*text).to_owned(),
            Text::Unescaped(text) => text.clone(),
        }
    }

    fn value(json: &Json) -> Value {
        match json {
            Json::Null => Value::Null,
            Json::Bool(truth) => (*truth).into(),
            Json::Integer(n) => (*n).into(),
            Json::Float(x) => (*x).into(),
            Json::Text(text) => string(text).into(),
            Json::Array(items) => items.iter().map(value).collect(),
            Json::Object(members) => members.iter().map(|(k, v)| (string(k), value(v))).collect(),
        }
    }

    fn agrees_on_each_text_of(pieces: &[&str], length: u32, wrap: impl Fn(String) -> String) {
        for number in 0..pieces.len().pow(length) {
            let piece = |place| pieces[number / pieces.len().pow(place) % pieces.len()];
            let text = wrap((0..length).map(piece).collect());
            let expected = serde_json::from_str::<Value>(&text).ok();
            assert_eq!(parse(&text).ok().as_ref().map(value), expected, "{text}");
            assert_eq!(is_valid(&text), expected.is_some(), "{text}");
        }
    }

    #[test]
    fn structure_agrees_with_serde_json() {
        let pieces = ["", "[", "]", "{", "}", ",", "\"a\"", ":1", " \n", "null", "true", "fals"];
        agrees_on_each_text_of(&pieces, 5, |text| text);
    }

    #[test]
    fn numbers_agree_with_serde_json() {
        agrees_on_each_text_of(&["", "-", "+", "0", "5", ".", "e", "E"], 4, |text| text);
        assert_eq!(parse("-1.25e+2"), Ok(Json::Float(-125.0)));
        assert_eq!(parse("9223372036854775808"), Ok(Json::Float(2f64.powi(63))));
    }

    #[test]
    fn strings_agree_with_serde_json() {
        let pieces =
            ["", "é", "\\", "\"", "n", "b", "/", "\t", r"\u00e9", r"\ud83d", r"\uDE00", "u1"];
        agrees_on_each_text_of(&pieces, 4, |text| format!("\"{text}\""));
    }

    #[test]
    fn errors_say_where_and_what() {
        let error = |text| parse(text).unwrap_err().to_string();
        assert_eq!(error(r#"{"a" 1}"#), "expected ':' at byte 5");
        assert_eq!(error("[1, [2, x]]"), "expected a value at byte 8");
        assert_eq!(error("[1.]"), "expected a digit at byte 3");
        assert_eq!(error(r#""a\q""#), "expected an escape at byte 3");
        assert_eq!(error("1 2"), "expected the end at byte 2");
    }

    #[test]
    fn nests_to_any_depth() {
        let (open, close) = (r#"[{"a":"#.repeat(100_000), "}]".repeat(100_000));
        assert_eq!(parse(&open).unwrap_err().at, open.len());
        let text = format!("{open}0{close}");
        assert!(is_valid(&text));
        assert!(parse(&text).is_ok_and(|json| json == json.clone()));
    }
}
