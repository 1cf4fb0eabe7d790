#[derive(Debug, PartialEq)]
#[derive(::sll_runtime::__private::Clone)]
pub enum Expr {
    X,
    Num(f64),
    Add(::sll_runtime::Ref<Expr>, ::sll_runtime::Ref<Expr>),
    Mul(::sll_runtime::Ref<Expr>, ::sll_runtime::Ref<Expr>),
    Pow(::sll_runtime::Ref<Expr>, i32),
    Sin(::sll_runtime::Ref<Expr>),
    Cos(::sll_runtime::Ref<Expr>),
}
::sll_runtime::__private::node!(Local[] [Expr] [] X; Add.1 Mul.1 Pow.0 Sin.0 Cos.0);

pub fn derivative(e: &Expr) -> Expr {
    #![allow(arithmetic_overflow, unconditional_panic, clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt, f64};
    rt::locals!(a, b, cell, e2, e3, b2, cell2, a2, value, a3, a4, b3, n, n2, cell3);
    fn derivative_2(e: rt::Ref<Expr>) -> rt::Ref<Expr> {
        if rt::stack_is_low() {
            return rt::grow(move || derivative_2(e));
        }
        let (a, e, cell) = 'derivative_7: {
            let (a, a2, n, e, cell) = 'derivative_6: {
                let (e, a, cell) = 'times: {
                    let (b, a, e, cell) = 'derivative_3: {
                        let (a, b, e, cell) = 'derivative_5: {
                            let (b, e, cell, cell2) = 'plus: {
                                let (a, a2, _, cell) = 'plus_times: {
                                    match *rt::get(&e) {
                                        Expr::X => return rt::constant!(Expr::Num(1.0f64)),
                                        Expr::Num(_) => return rt::constant!(Expr::Num(0.0f64)),
                                        Expr::Add(_, _) => {
                                            let (Expr::Add(a, b), cell) = rt::open(e) else {
                                                rt::unreachable()
                                            };
                                            let e2 = derivative_2(a);
                                            match *rt::get(&e2) {
                                                Expr::Num(a) => {
                                                    let e3 = derivative_2(b);
                                                    let Expr::Num(b2) = *rt::get(&e3) else {
                                                        if a == 0.0f64 {
                                                            return e3;
                                                        } else {
                                                            return cell.cell(Expr::Add(e2, e3));
                                                        }
                                                    };
                                                    return cell.cell(Expr::Num(a + b2));
                                                }
                                                _ => {
                                                    let e3 = derivative_2(b);
                                                    let Expr::Num(b) = *rt::get(&e3) else {
                                                        return cell.cell(Expr::Add(e2, e3));
                                                    };
                                                    let (Expr::Num(_), cell2) = rt::open(e3) else {
                                                        rt::unreachable()
                                                    };
                                                    break 'plus (b, e2, cell, cell2);
                                                }
                                            }
                                        }
                                        Expr::Mul(ref a, ref b) => {
                                            let e2 = derivative_2(rt::clone(a));
                                            match *rt::get(&e2) {
                                                Expr::Num(a2) => {
                                                    match *rt::get(b) {
                                                        Expr::Num(b2) => {
                                                            let value = a2 * b2;
                                                            let (Expr::Mul(a3, _), cell) = rt::open(e) else {
                                                                rt::unreachable()
                                                            };
                                                            let (Expr::Num(_), cell2) = rt::open(e2) else {
                                                                rt::unreachable()
                                                            };
                                                            (a3, value, cell, cell2)
                                                        }
                                                        _ => {
                                                            if a2 == 0.0f64 {
                                                                match *rt::get(a) {
                                                                    Expr::Num(a3) => {
                                                                        let Expr::Mul(a4, b2) = rt::take(e) else {
                                                                            rt::unreachable()
                                                                        };
                                                                        let (Expr::Num(_), cell) = rt::open(e2) else {
                                                                            rt::unreachable()
                                                                        };
                                                                        let e3 = derivative_2(b2);
                                                                        match *rt::get(&e3) {
                                                                            Expr::Num(b2) => {
                                                                                return cell.cell(Expr::Num(0.0f64 + a3 * b2));
                                                                            }
                                                                            _ => {
                                                                                if a3 == 0.0f64 {
                                                                                    return rt::constant!(Expr::Num(0.0f64));
                                                                                } else if a3 == 1.0f64 {
                                                                                    return e3;
                                                                                } else {
                                                                                    return cell.cell(Expr::Mul(a4, e3));
                                                                                }
                                                                            }
                                                                        }
                                                                    }
                                                                    _ => {
                                                                        let (Expr::Mul(a3, b2), cell) = rt::open(e) else {
                                                                            rt::unreachable()
                                                                        };
                                                                        let (Expr::Num(_), cell2) = rt::open(e2) else {
                                                                            rt::unreachable()
                                                                        };
                                                                        let e3 = derivative_2(b2);
                                                                        let Expr::Num(b2) = *rt::get(&e3) else {
                                                                            return cell2.cell(Expr::Mul(a3, e3));
                                                                        };
                                                                        break 'derivative_3 (b2, a3, e3, cell);
                                                                    }
                                                                }
                                                            }
                                                            if !(a2 == 1.0f64) {
                                                                let (Expr::Mul(a2, b2), cell) = rt::open(e) else {
                                                                    rt::unreachable()
                                                                };
                                                                break 'derivative_5 (a2, b2, e2, cell);
                                                            }
                                                            match *rt::get(a) {
                                                                Expr::Num(a2) => {
                                                                    let (Expr::Num(_), cell) = rt::open(e2) else {
                                                                        rt::unreachable()
                                                                    };
                                                                    let e3 = derivative_2(rt::clone(b));
                                                                    match *rt::get(&e3) {
                                                                        Expr::Num(b2) => {
                                                                            let value = a2 * b2;
                                                                            let (Expr::Num(_), cell2) = rt::open(e3) else {
                                                                                rt::unreachable()
                                                                            };
                                                                            let Expr::Mul(_, b2) = rt::take(e) else {
                                                                                rt::unreachable()
                                                                            };
                                                                            break 'plus (value, b2, cell, cell2);
                                                                        }
                                                                        _ => {
                                                                            if a2 == 0.0f64 {
                                                                                let Expr::Mul(_, b2) = rt::take(e) else {
                                                                                    rt::unreachable()
                                                                                };
                                                                                return b2;
                                                                            } else if a2 == 1.0f64 {
                                                                                let (Expr::Mul(_, b2), cell2) = rt::open(e) else {
                                                                                    rt::unreachable()
                                                                                };
                                                                                return cell2.cell(Expr::Add(b2, e3));
                                                                            } else {
                                                                                let (Expr::Mul(a2, b2), cell2) = rt::open(e) else {
                                                                                    rt::unreachable()
                                                                                };
                                                                                return cell
                                                                                    .cell(Expr::Add(b2, cell2.cell(Expr::Mul(a2, e3))));
                                                                            }
                                                                        }
                                                                    }
                                                                }
                                                                _ => {
                                                                    let (Expr::Num(_), cell) = rt::open(e2) else {
                                                                        rt::unreachable()
                                                                    };
                                                                    let e3 = derivative_2(rt::clone(b));
                                                                    let Expr::Num(b2) = *rt::get(&e3) else {
                                                                        let (Expr::Mul(a2, b2), cell2) = rt::open(e) else {
                                                                            rt::unreachable()
                                                                        };
                                                                        return cell
                                                                            .cell(Expr::Add(b2, cell2.cell(Expr::Mul(a2, e3))));
                                                                    };
                                                                    if b2 == 0.0f64 {
                                                                        let Expr::Mul(_, b3) = rt::take(e) else {
                                                                            rt::unreachable()
                                                                        };
                                                                        return b3;
                                                                    } else if b2 == 1.0f64 {
                                                                        let (Expr::Mul(a2, b2), cell2) = rt::open(e) else {
                                                                            rt::unreachable()
                                                                        };
                                                                        return cell2.cell(Expr::Add(b2, a2));
                                                                    } else {
                                                                        let (Expr::Mul(a2, b2), cell2) = rt::open(e) else {
                                                                            rt::unreachable()
                                                                        };
                                                                        return cell
                                                                            .cell(Expr::Add(b2, cell2.cell(Expr::Mul(a2, e3))));
                                                                    }
                                                                }
                                                            }
                                                        }
                                                    }
                                                }
                                                _ => {
                                                    let Expr::Num(b) = *rt::get(b) else {
                                                        let (Expr::Mul(a2, b), cell) = rt::open(e) else {
                                                            rt::unreachable()
                                                        };
                                                        break 'derivative_5 (a2, b, e2, cell);
                                                    };
                                                    if b == 0.0f64 {
                                                        let (Expr::Mul(a2, _), cell) = rt::open(e) else {
                                                            rt::unreachable()
                                                        };
                                                        rt::release(e2);
                                                        break 'plus_times (a2, 0.0f64, cell, rt::Token::none());
                                                    }
                                                    if b == 1.0f64 {
                                                        let Expr::Num(a2) = *rt::get(a) else {
                                                            return e2;
                                                        };
                                                        let value = a2 * 0.0f64;
                                                        let (Expr::Mul(_, _), cell) = rt::open(e) else {
                                                            rt::unreachable()
                                                        };
                                                        break 'plus (value, e2, cell, rt::Token::none());
                                                    }
                                                    let Expr::Num(a) = *rt::get(a) else {
                                                        let (Expr::Mul(_, b), cell) = rt::open(e) else {
                                                            rt::unreachable()
                                                        };
                                                        return cell.cell(Expr::Mul(e2, b));
                                                    };
                                                    let b = a * 0.0f64;
                                                    if b == 0.0f64 {
                                                        let (Expr::Mul(_, b2), cell) = rt::open(e) else {
                                                            rt::unreachable()
                                                        };
                                                        return cell.cell(Expr::Mul(e2, b2));
                                                    } else {
                                                        let (Expr::Mul(_, b2), cell) = rt::open(e) else {
                                                            rt::unreachable()
                                                        };
                                                        return rt::cell(
                                                            Expr::Add(
                                                                cell.cell(Expr::Mul(e2, b2)),
                                                                rt::cell(Expr::Num(b)),
                                                            ),
                                                        );
                                                    }
                                                }
                                            }
                                        }
                                        Expr::Pow(ref a, n) => {
                                            let n2 = n - 1i32;
                                            let a2 = n as f64;
                                            if n2 == 0i32 {
                                                let (Expr::Pow(a3, _), cell) = rt::open(e) else {
                                                    rt::unreachable()
                                                };
                                                break 'times (derivative_2(a3), a2 * 1.0f64, cell);
                                            }
                                            if n2 == 1i32 {
                                                match *rt::get(a) {
                                                    Expr::Num(b) => {
                                                        let value = a2 * b * 0.0f64;
                                                        let (Expr::Pow(_, _), cell) = rt::open(e) else {
                                                            rt::unreachable()
                                                        };
                                                        return cell.cell(Expr::Num(value));
                                                    }
                                                    _ => {
                                                        if a2 == 0.0f64 {
                                                            let (Expr::Pow(a3, _), cell) = rt::open(e) else {
                                                                rt::unreachable()
                                                            };
                                                            break 'times (derivative_2(a3), 0.0f64, cell);
                                                        }
                                                        if a2 == 1.0f64 {
                                                            let e2 = derivative_2(rt::clone(a));
                                                            let Expr::Num(b) = *rt::get(&e2) else {
                                                                let (Expr::Pow(a3, _), cell) = rt::open(e) else {
                                                                    rt::unreachable()
                                                                };
                                                                return cell.cell(Expr::Mul(a3, e2));
                                                            };
                                                            let (Expr::Pow(a3, _), cell) = rt::open(e) else {
                                                                rt::unreachable()
                                                            };
                                                            break 'derivative_3 (b, a3, e2, cell);
                                                        }
                                                        let e2 = derivative_2(rt::clone(a));
                                                        let Expr::Num(b) = *rt::get(&e2) else {
                                                            let (Expr::Pow(a3, _), cell) = rt::open(e) else {
                                                                rt::unreachable()
                                                            };
                                                            return rt::cell(
                                                                Expr::Mul(
                                                                    rt::cell(Expr::Mul(cell.cell(Expr::Num(a2)), a3)),
                                                                    e2,
                                                                ),
                                                            );
                                                        };
                                                        if b == 0.0f64 {
                                                            return rt::constant!(Expr::Num(0.0f64));
                                                        } else if b == 1.0f64 {
                                                            let (Expr::Pow(a3, _), cell) = rt::open(e) else {
                                                                rt::unreachable()
                                                            };
                                                            let (Expr::Num(_), cell2) = rt::open(e2) else {
                                                                rt::unreachable()
                                                            };
                                                            return cell.cell(Expr::Mul(cell2.cell(Expr::Num(a2)), a3));
                                                        } else {
                                                            let (Expr::Pow(a3, _), cell) = rt::open(e) else {
                                                                rt::unreachable()
                                                            };
                                                            return rt::cell(
                                                                Expr::Mul(
                                                                    rt::cell(Expr::Mul(cell.cell(Expr::Num(a2)), a3)),
                                                                    e2,
                                                                ),
                                                            );
                                                        }
                                                    }
                                                }
                                            }
                                            if a2 == 0.0f64 {
                                                let (Expr::Pow(a3, _), cell) = rt::open(e) else {
                                                    rt::unreachable()
                                                };
                                                break 'times (derivative_2(a3), 0.0f64, cell);
                                            }
                                            if a2 == 1.0f64 {
                                                let e2 = derivative_2(rt::clone(a));
                                                let Expr::Num(b) = *rt::get(&e2) else {
                                                    let (Expr::Pow(a3, _), cell) = rt::open(e) else {
                                                        rt::unreachable()
                                                    };
                                                    return rt::cell(
                                                        Expr::Mul(cell.cell(Expr::Pow(a3, n2)), e2),
                                                    );
                                                };
                                                if b == 0.0f64 {
                                                    return rt::constant!(Expr::Num(0.0f64));
                                                } else if b == 1.0f64 {
                                                    let (Expr::Pow(a3, _), cell) = rt::open(e) else {
                                                        rt::unreachable()
                                                    };
                                                    return cell.cell(Expr::Pow(a3, n2));
                                                } else {
                                                    let (Expr::Pow(a3, _), cell) = rt::open(e) else {
                                                        rt::unreachable()
                                                    };
                                                    return rt::cell(
                                                        Expr::Mul(cell.cell(Expr::Pow(a3, n2)), e2),
                                                    );
                                                }
                                            }
                                            let e2 = derivative_2(rt::clone(a));
                                            let Expr::Num(b) = *rt::get(&e2) else {
                                                let (Expr::Pow(a, _), cell) = rt::open(e) else {
                                                    rt::unreachable()
                                                };
                                                break 'derivative_6 (a2, a, n2, e2, cell);
                                            };
                                            if b == 0.0f64 {
                                                return rt::constant!(Expr::Num(0.0f64));
                                            } else if b == 1.0f64 {
                                                let (Expr::Pow(a, _), cell) = rt::open(e) else {
                                                    rt::unreachable()
                                                };
                                                let (Expr::Num(_), cell2) = rt::open(e2) else {
                                                    rt::unreachable()
                                                };
                                                return rt::cell(
                                                    Expr::Mul(
                                                        cell2.cell(Expr::Num(a2)),
                                                        cell.cell(Expr::Pow(a, n2)),
                                                    ),
                                                );
                                            } else {
                                                let (Expr::Pow(a, _), cell) = rt::open(e) else {
                                                    rt::unreachable()
                                                };
                                                break 'derivative_6 (a2, a, n2, e2, cell);
                                            }
                                        }
                                        Expr::Sin(ref a) => {
                                            let e2 = derivative_2(rt::clone(a));
                                            let Expr::Num(b) = *rt::get(&e2) else {
                                                let (Expr::Sin(a), cell) = rt::open(e) else {
                                                    rt::unreachable()
                                                };
                                                return rt::cell(Expr::Mul(cell.cell(Expr::Cos(a)), e2));
                                            };
                                            if b == 0.0f64 {
                                                return rt::constant!(Expr::Num(0.0f64));
                                            } else if b == 1.0f64 {
                                                let (Expr::Sin(a), cell) = rt::open(e) else {
                                                    rt::unreachable()
                                                };
                                                return cell.cell(Expr::Cos(a));
                                            } else {
                                                let (Expr::Sin(a), cell) = rt::open(e) else {
                                                    rt::unreachable()
                                                };
                                                return rt::cell(Expr::Mul(cell.cell(Expr::Cos(a)), e2));
                                            }
                                        }
                                        Expr::Cos(ref a) => {
                                            let e2 = derivative_2(rt::clone(a));
                                            let Expr::Num(b) = *rt::get(&e2) else {
                                                let (Expr::Cos(a), cell) = rt::open(e) else {
                                                    rt::unreachable()
                                                };
                                                break 'derivative_7 (a, e2, cell);
                                            };
                                            if b == 0.0f64 {
                                                return rt::constant!(Expr::Num(0.0f64));
                                            } else if b == 1.0f64 {
                                                let (Expr::Cos(a), cell) = rt::open(e) else {
                                                    rt::unreachable()
                                                };
                                                let (Expr::Num(_), cell2) = rt::open(e2) else {
                                                    rt::unreachable()
                                                };
                                                return cell
                                                    .cell(
                                                        Expr::Mul(
                                                            rt::constant!(Expr::Num(- 1.0f64)),
                                                            cell2.cell(Expr::Sin(a)),
                                                        ),
                                                    );
                                            } else {
                                                let (Expr::Cos(a), cell) = rt::open(e) else {
                                                    rt::unreachable()
                                                };
                                                break 'derivative_7 (a, e2, cell);
                                            }
                                        }
                                    }
                                };
                                let Expr::Num(a) = *rt::get(&a) else {
                                    return cell.cell(Expr::Num(a2 + 0.0f64));
                                };
                                return cell.cell(Expr::Num(a2 + a * 0.0f64));
                            };
                            if b == 0.0f64 {
                                return e;
                            } else {
                                return cell.cell(Expr::Add(e, cell2.cell(Expr::Num(b))));
                            }
                        };
                        let e2 = 'derivative_4: {
                            match *rt::get(&a) {
                                Expr::Num(a2) => {
                                    let e2 = derivative_2(rt::clone(&b));
                                    match *rt::get(&e2) {
                                        Expr::Num(b2) => {
                                            let b2 = a2 * b2;
                                            if b2 == 0.0f64 {
                                                return cell.cell(Expr::Mul(e, b));
                                            } else {
                                                let (Expr::Num(_), cell2) = rt::open(e2) else {
                                                    rt::unreachable()
                                                };
                                                let (Expr::Num(_), cell3) = rt::open(a) else {
                                                    rt::unreachable()
                                                };
                                                return cell
                                                    .cell(
                                                        Expr::Add(
                                                            cell3.cell(Expr::Mul(e, b)),
                                                            cell2.cell(Expr::Num(b2)),
                                                        ),
                                                    );
                                            }
                                        }
                                        _ => {
                                            if a2 == 0.0f64 {
                                                return cell.cell(Expr::Mul(e, b));
                                            } else if a2 == 1.0f64 {
                                                let (Expr::Num(_), cell2) = rt::open(a) else {
                                                    rt::unreachable()
                                                };
                                                return cell
                                                    .cell(Expr::Add(cell2.cell(Expr::Mul(e, b)), e2));
                                            } else {
                                                e2
                                            }
                                        }
                                    }
                                }
                                _ => {
                                    let e2 = derivative_2(rt::clone(&b));
                                    let Expr::Num(b2) = *rt::get(&e2) else {
                                        break 'derivative_4 e2;
                                    };
                                    if b2 == 0.0f64 {
                                        return cell.cell(Expr::Mul(e, b));
                                    } else if b2 == 1.0f64 {
                                        let (Expr::Num(_), cell2) = rt::open(e2) else {
                                            rt::unreachable()
                                        };
                                        return cell.cell(Expr::Add(cell2.cell(Expr::Mul(e, b)), a));
                                    } else {
                                        e2
                                    }
                                }
                            }
                        };
                        return rt::cell(
                            Expr::Add(
                                cell.cell(Expr::Mul(e, b)),
                                rt::cell(Expr::Mul(a, e2)),
                            ),
                        );
                    };
                    if b == 0.0f64 {
                        return rt::constant!(Expr::Num(0.0f64));
                    } else if b == 1.0f64 {
                        return a;
                    } else {
                        return cell.cell(Expr::Mul(a, e));
                    }
                };
                match *rt::get(&e) {
                    Expr::Num(b) => return cell.cell(Expr::Num(a * b)),
                    _ => {
                        if a == 0.0f64 {
                            return rt::constant!(Expr::Num(0.0f64));
                        } else if a == 1.0f64 {
                            return e;
                        } else {
                            return rt::cell(Expr::Mul(cell.cell(Expr::Num(a)), e));
                        }
                    }
                }
            };
            return rt::cell(
                Expr::Mul(
                    rt::cell(
                        Expr::Mul(cell.cell(Expr::Num(a)), rt::cell(Expr::Pow(a2, n))),
                    ),
                    e,
                ),
            );
        };
        rt::cell(
            Expr::Mul(
                rt::cell(
                    Expr::Mul(
                        rt::constant!(Expr::Num(- 1.0f64)),
                        cell.cell(Expr::Sin(a)),
                    ),
                ),
                e,
            ),
        )
    }
    rt::take(derivative_2(rt::cell(rt::clone(e))))
}

pub fn value(e: &Expr, x: f64) -> f64 {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt, f64};
    rt::locals!(n, a, b);
    fn value_2(e: &Expr, x: f64) -> f64 {
        if rt::stack_is_low() {
            return rt::grow(move || value_2(e, x));
        }
        match *e {
            Expr::X => x,
            Expr::Num(n) => n,
            Expr::Add(ref a, ref b) => value_2(rt::get(a), x) + value_2(rt::get(b), x),
            Expr::Mul(ref a, ref b) => value_2(rt::get(a), x) * value_2(rt::get(b), x),
            Expr::Pow(ref a, n) => value_2(rt::get(a), x).powi(n),
            Expr::Sin(ref a) => value_2(rt::get(a), x).sin(),
            Expr::Cos(ref a) => value_2(rt::get(a), x).cos(),
        }
    }
    value_2(e, x)
}

/// x³ + x sin x - 2
pub fn curve() -> Expr {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    Expr::Add(
        rt::constant!(
            Expr::Add(rt::constant!(Expr::Pow(rt::constant!(Expr::X), 3i32)),
            rt::constant!(Expr::Mul(rt::constant!(Expr::X),
            rt::constant!(Expr::Sin(rt::constant!(Expr::X))))))
        ),
        rt::constant!(Expr::Num(- 2.0f64)),
    )
}

/// Newton's method on the curve, whose derivative is taken while this compiles.
pub fn root(guess: f64, steps: u32) -> f64 {
    #![allow(arithmetic_overflow, unconditional_panic, clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    let mut steps = steps;
    let mut guess = guess;
    while steps != 0u32 {
        steps -= 1u32;
        guess
            -= (guess.powi(3i32) + guess * guess.sin() + -2.0f64)
                / (3.0f64 * guess.powi(2i32) + (guess.sin() + guess * guess.cos()));
    }
    guess
}
