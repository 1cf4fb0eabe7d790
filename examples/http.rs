//! A parser of HTTP/1.1 requests that copies no byte. The grammar is in `http.sll`.

sll_runtime::sll! { include "examples/http.sll"; }

fn main() {
    match parse(b"GET /index.html HTTP/1.1\r\nHost: example.org\r\nAccept: */*\r\n\r\n") {
        Ok(request) => {
            println!("{} {}", request.method.escape_ascii(), request.target.escape_ascii());
            for Header { name, value } in &request.headers {
                println!("{} = {}", name.escape_ascii(), value.escape_ascii());
            }
        }
        Err(error) => println!("{error}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const REQUEST: &[u8] = b"\r\nPUT /a?b=c HTTP/1.0\r\nHost: \t x y \r\nX-Empty:\n\r\nbody";

    #[test]
    fn gives_parts_of_the_input() {
        let request = parse(REQUEST).unwrap();
        assert_eq!((request.method, request.target), (&b"PUT"[..], &b"/a?b=c"[..]));
        assert_eq!((request.minor_version, request.body), (0, &b"body"[..]));
        let headers: Vec<_> = request.headers.iter().map(|h| (h.name, h.value)).collect();
        assert_eq!(headers, [(&b"Host"[..], &b"x y"[..]), (b"X-Empty", b"")]);
        for part in [request.method, request.target, headers[0].0, headers[0].1, request.body] {
            assert!(REQUEST.as_ptr_range().contains(&part.as_ptr()));
        }
    }

    #[test]
    fn refuses_a_head_that_is_cut_short() {
        for length in 0..=REQUEST.len() {
            let is_whole = length >= REQUEST.len() - b"body".len();
            assert_eq!(parse(&REQUEST[..length]).is_ok(), is_whole, "{length}");
        }
    }

    #[test]
    fn agrees_with_httparse_when_any_byte_is_changed() {
        for (at, byte) in (0..REQUEST.len()).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
            let mut input = REQUEST.to_vec();
            input[at] = byte;
            let mut room = [httparse::EMPTY_HEADER; 4];
            let mut theirs = httparse::Request::new(&mut room);
            let expected = match theirs.parse(&input) {
                Ok(httparse::Status::Complete(length)) => {
                    let headers = theirs.headers.iter().map(|h| (h.name.as_bytes(), h.value));
                    Some((headers.collect::<Vec<_>>(), &input[length..]))
                }
                _ => None,
            };
            let found = parse(&input).ok().map(|request| {
                (request.headers.iter().map(|h| (h.name, h.value)).collect(), request.body)
            });
            assert_eq!(found, expected, "{}", input.escape_ascii());
        }
    }

    #[test]
    fn errors_say_where_and_what() {
        let error = |input: &[u8]| parse(input).unwrap_err().to_string();
        assert_eq!(error(b"GET / HTTP/2\r\n\r\n"), "expected \"HTTP/1.\" at byte 6");
        assert_eq!(error(b"GET / HTTP/1.1\r\nHost : a\r\n\r\n"), "expected ':' at byte 20");
    }

    #[test]
    fn reads_any_number_of_headers() {
        let input = format!("GET / HTTP/1.1\r\n{}\r\n", "A: b\r\n".repeat(200_000));
        assert_eq!(parse(input.as_bytes()).unwrap().headers.iter().count(), 200_000);
    }
}
