/// Whether a strand holds the TATA box.
pub fn has_tata_box(strand: &[u8]) -> bool {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    rt::locals!(byte, rest, byte2, rest2, rest3, rest4, rest5, rest6);
    let mut strand = strand;
    'compare: while let [byte, ref rest @ ..] = *strand {
        if byte != 84u8 {
            strand = rt::scan::after(
                rest,
                rt::scan::run_to_pair(
                    rest,
                    5usize,
                    |byte, byte2| (byte == 84u8) & (byte2 == 65u8),
                ),
            );
            continue;
        }
        let mut rest = rest;
        'compare_2: while let [byte, ref rest2 @ ..] = *rest {
            match byte {
                65u8 => {
                    let [byte, ref rest3 @ ..] = *rest2 else {
                        return false;
                    };
                    if byte != 84u8 {
                        strand = rest3;
                        continue 'compare;
                    }
                    let mut rest3 = rest3;
                    while let [byte, ref rest4 @ ..] = *rest3 {
                        match byte {
                            65u8 => {
                                let [byte, ref rest5 @ ..] = *rest4 else {
                                    return false;
                                };
                                match byte {
                                    65u8 => {
                                        let [byte, ref rest6 @ ..] = *rest5 else {
                                            return false;
                                        };
                                        match byte {
                                            65u8 => return true,
                                            84u8 => {
                                                rest = rest6;
                                                continue 'compare_2;
                                            }
                                            _ => {
                                                strand = rest6;
                                                continue 'compare;
                                            }
                                        }
                                    }
                                    84u8 => rest3 = rest5,
                                    _ => {
                                        strand = rest5;
                                        continue 'compare;
                                    }
                                }
                            }
                            84u8 => {
                                rest = rest4;
                                continue 'compare_2;
                            }
                            _ => {
                                strand = rest4;
                                continue 'compare;
                            }
                        }
                    }
                    return false;
                }
                84u8 => rest = rest2,
                _ => {
                    strand = rest2;
                    continue 'compare;
                }
            }
        }
        return false;
    }
    false
}
