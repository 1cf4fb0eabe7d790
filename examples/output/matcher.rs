/// Whether a strand holds the TATA box.
pub fn has_tata_box(strand: &[u8]) -> bool {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    rt::locals!(byte, rest, byte2, rest2, byte3, rest3, byte4, rest4);
    let mut strand = strand;
    'compare: while let [byte, ref rest @ ..] = *strand {
        let mut byte = byte;
        let mut rest = rest;
        'compare_2: while byte == 84u8 {
            let [byte2, ref rest2 @ ..] = *rest else {
                return false;
            };
            if byte2 != 65u8 {
                byte = byte2;
                rest = rest2;
                continue;
            }
            let [byte2, ref rest2 @ ..] = *rest2 else {
                return false;
            };
            let mut byte2 = byte2;
            let mut rest2 = rest2;
            while byte2 == 84u8 {
                let [byte3, ref rest3 @ ..] = *rest2 else {
                    return false;
                };
                if byte3 != 65u8 {
                    byte = byte3;
                    rest = rest3;
                    continue 'compare_2;
                }
                let [byte3, ref rest3 @ ..] = *rest3 else {
                    return false;
                };
                if byte3 == 65u8 {
                    let [byte4, ref rest4 @ ..] = *rest3 else {
                        return false;
                    };
                    if byte4 == 65u8 {
                        return true;
                    } else {
                        byte = byte4;
                        rest = rest4;
                        continue 'compare_2;
                    }
                }
                byte2 = byte3;
                rest2 = rest3;
            }
            strand = rest2;
            continue 'compare;
        }
        strand = rest;
    }
    false
}
