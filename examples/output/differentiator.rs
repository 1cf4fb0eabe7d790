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
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt, f64};
    rt::locals!(
        e2, cell, f, f2, a, b, e3, b2, a2, value, a3, a4, e4, cell2, b3, n, n2, test
    );
    fn derivative_2(e: rt::Ref<Expr>) -> rt::Ref<Expr> {
        if rt::stack_is_low() {
            return rt::grow(move || derivative_2(e));
        }
        let (e, a, cell) = 'plus_times_2: {
            match *rt::get(&e) {
                Expr::X => return rt::constant!(Expr::Num(1.0f64)),
                Expr::Num(_) => return rt::constant!(Expr::Num(0.0f64)),
                Expr::Add(_, _) => {
                    let (e2, cell) = rt::open(e);
                    let (a, b) = rt::unpack!(e2, Expr::Add { 0 : f, 1 : f2 });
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
                            if b == 0.0f64 {
                                return e2;
                            } else {
                                return cell.cell(Expr::Add(e2, e3));
                            }
                        }
                    }
                }
                Expr::Mul(ref a, ref b) => {
                    let e2 = derivative_2(rt::clone(a));
                    'derivative_4: {
                        let (b2, e3, cell, cell2) = 'plus: {
                            let a2 = 'plus_times: {
                                match *rt::get(&e2) {
                                    Expr::Num(a2) => {
                                        match *rt::get(b) {
                                            Expr::Num(b2) => {
                                                let value = a2 * b2;
                                                rt::release(e2);
                                                value
                                            }
                                            _ => {
                                                if a2 == 0.0f64 {
                                                    let Expr::Num(a3) = *rt::get(a) else {
                                                        let (e3, cell) = rt::open(e);
                                                        let (a3, b2) = rt::unpack!(e3, Expr::Mul { 0 : f, 1 : f2 });
                                                        rt::release(e2);
                                                        break 'plus_times_2 (derivative_2(b2), a3, cell);
                                                    };
                                                    let (e3, cell) = rt::open(e);
                                                    let (a4, b2) = rt::unpack!(e3, Expr::Mul { 0 : f, 1 : f2 });
                                                    rt::release(e2);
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
                                                if !(a2 == 1.0f64) {
                                                    break 'derivative_4;
                                                }
                                                match *rt::get(a) {
                                                    Expr::Num(a2) => {
                                                        let (e3, cell) = rt::open(e2);
                                                        rt::drop(e3);
                                                        let e3 = derivative_2(rt::clone(b));
                                                        match *rt::get(&e3) {
                                                            Expr::Num(b2) => {
                                                                let value = a2 * b2;
                                                                let (e4, cell2) = rt::open(e);
                                                                let (b2,) = rt::unpack!(e4, Expr::Mul { 0 : _, 1 : f2 });
                                                                rt::release(e3);
                                                                break 'plus (value, b2, cell2, cell);
                                                            }
                                                            _ => {
                                                                if a2 == 0.0f64 {
                                                                    let (b2,) = rt::unpack!(
                                                                        rt::take(e), Expr::Mul { 0 : _, 1 : f2 }
                                                                    );
                                                                    return b2;
                                                                }
                                                                if a2 == 1.0f64 {
                                                                    let (b2,) = rt::unpack!(
                                                                        rt::take(e), Expr::Mul { 0 : _, 1 : f2 }
                                                                    );
                                                                    return cell.cell(Expr::Add(b2, e3));
                                                                } else {
                                                                    let (e4, cell2) = rt::open(e);
                                                                    let (a2, b2) = rt::unpack!(e4, Expr::Mul { 0 : f, 1 : f2 });
                                                                    return cell
                                                                        .cell(Expr::Add(b2, cell2.cell(Expr::Mul(a2, e3))));
                                                                }
                                                            }
                                                        }
                                                    }
                                                    _ => {
                                                        let (e3, cell) = rt::open(e2);
                                                        rt::drop(e3);
                                                        let e3 = derivative_2(rt::clone(b));
                                                        let Expr::Num(b2) = *rt::get(&e3) else {
                                                            let (e4, cell2) = rt::open(e);
                                                            let (a2, b2) = rt::unpack!(e4, Expr::Mul { 0 : f, 1 : f2 });
                                                            return cell
                                                                .cell(Expr::Add(b2, cell2.cell(Expr::Mul(a2, e3))));
                                                        };
                                                        if b2 == 0.0f64 {
                                                            let (b3,) = rt::unpack!(
                                                                rt::take(e), Expr::Mul { 0 : _, 1 : f2 }
                                                            );
                                                            return b3;
                                                        }
                                                        if b2 == 1.0f64 {
                                                            let (a2, b2) = rt::unpack!(
                                                                rt::take(e), Expr::Mul { 0 : f, 1 : f2 }
                                                            );
                                                            return cell.cell(Expr::Add(b2, a2));
                                                        } else {
                                                            let (e4, cell2) = rt::open(e);
                                                            let (a2, b2) = rt::unpack!(e4, Expr::Mul { 0 : f, 1 : f2 });
                                                            return cell
                                                                .cell(Expr::Add(b2, cell2.cell(Expr::Mul(a2, e3))));
                                                        }
                                                    }
                                                }
                                            }
                                        }
                                    }
                                    _ => {
                                        let Expr::Num(b2) = *rt::get(b) else {
                                            break 'derivative_4;
                                        };
                                        if b2 == 0.0f64 {
                                            rt::release(e2);
                                            break 'plus_times 0.0f64;
                                        }
                                        if b2 == 1.0f64 {
                                            let Expr::Num(a2) = *rt::get(a) else {
                                                return e2;
                                            };
                                            let value = a2 * 0.0f64;
                                            rt::release(e);
                                            break 'plus (
                                                value,
                                                e2,
                                                rt::Token::none(),
                                                rt::Token::none(),
                                            );
                                        }
                                        let Expr::Num(a2) = *rt::get(a) else {
                                            let (e3, cell) = rt::open(e);
                                            let (b2,) = rt::unpack!(e3, Expr::Mul { 0 : _, 1 : f2 });
                                            return cell.cell(Expr::Mul(e2, b2));
                                        };
                                        let value = a2 * 0.0f64;
                                        if value == 0.0f64 {
                                            let (e3, cell) = rt::open(e);
                                            let (b2,) = rt::unpack!(e3, Expr::Mul { 0 : _, 1 : f2 });
                                            return cell.cell(Expr::Mul(e2, b2));
                                        } else {
                                            let (e3, cell) = rt::open(e);
                                            let (b2,) = rt::unpack!(e3, Expr::Mul { 0 : _, 1 : f2 });
                                            return rt::cell(
                                                Expr::Add(
                                                    cell.cell(Expr::Mul(e2, b2)),
                                                    rt::cell(Expr::Num(value)),
                                                ),
                                            );
                                        }
                                    }
                                }
                            };
                            let Expr::Num(a3) = *rt::get(a) else {
                                let value = a2 + 0.0f64;
                                let (e3, cell) = rt::open(e);
                                rt::drop(e3);
                                return cell.cell(Expr::Num(value));
                            };
                            let value = a2 + a3 * 0.0f64;
                            let (e3, cell) = rt::open(e);
                            rt::drop(e3);
                            return cell.cell(Expr::Num(value));
                        };
                        if b2 == 0.0f64 {
                            return e3;
                        } else {
                            return cell.cell(Expr::Add(e3, cell2.cell(Expr::Num(b2))));
                        }
                    }
                    let e3 = 'derivative_3: {
                        match *rt::get(a) {
                            Expr::Num(a) => {
                                let e3 = derivative_2(rt::clone(b));
                                match *rt::get(&e3) {
                                    Expr::Num(b2) => {
                                        let value = a * b2;
                                        if value == 0.0f64 {
                                            let (e4, cell) = rt::open(e);
                                            let (b2,) = rt::unpack!(e4, Expr::Mul { 0 : _, 1 : f2 });
                                            return cell.cell(Expr::Mul(e2, b2));
                                        } else {
                                            let (e4, cell) = rt::open(e);
                                            let (b2,) = rt::unpack!(e4, Expr::Mul { 0 : _, 1 : f2 });
                                            let (e4, cell2) = rt::open(e3);
                                            rt::drop(e4);
                                            return rt::cell(
                                                Expr::Add(
                                                    cell2.cell(Expr::Mul(e2, b2)),
                                                    cell.cell(Expr::Num(value)),
                                                ),
                                            );
                                        }
                                    }
                                    _ => {
                                        if a == 0.0f64 {
                                            let (e4, cell) = rt::open(e);
                                            let (b2,) = rt::unpack!(e4, Expr::Mul { 0 : _, 1 : f2 });
                                            return cell.cell(Expr::Mul(e2, b2));
                                        }
                                        if a == 1.0f64 {
                                            let (e4, cell) = rt::open(e);
                                            let (b2,) = rt::unpack!(e4, Expr::Mul { 0 : _, 1 : f2 });
                                            return rt::cell(
                                                Expr::Add(cell.cell(Expr::Mul(e2, b2)), e3),
                                            );
                                        }
                                        e3
                                    }
                                }
                            }
                            _ => {
                                let e3 = derivative_2(rt::clone(b));
                                let Expr::Num(b) = *rt::get(&e3) else {
                                    break 'derivative_3 e3;
                                };
                                if b == 0.0f64 {
                                    let (e4, cell) = rt::open(e);
                                    let (b2,) = rt::unpack!(e4, Expr::Mul { 0 : _, 1 : f2 });
                                    return cell.cell(Expr::Mul(e2, b2));
                                }
                                if b == 1.0f64 {
                                    let (e4, cell) = rt::open(e);
                                    let (a, b) = rt::unpack!(e4, Expr::Mul { 0 : f, 1 : f2 });
                                    let (e4, cell2) = rt::open(e3);
                                    rt::drop(e4);
                                    return cell
                                        .cell(Expr::Add(cell2.cell(Expr::Mul(e2, b)), a));
                                }
                                e3
                            }
                        }
                    };
                    let (e4, cell) = rt::open(e);
                    let (a, b) = rt::unpack!(e4, Expr::Mul { 0 : f, 1 : f2 });
                    return rt::cell(
                        Expr::Add(
                            cell.cell(Expr::Mul(e2, b)),
                            rt::cell(Expr::Mul(a, e3)),
                        ),
                    );
                }
                Expr::Pow(ref a, n) => {
                    let n2 = n - 1i32;
                    let a2 = n as f64;
                    let test = n2 == 0i32;
                    let (e2, a, cell): (rt::Ref<Expr>, f64, _) = 'times: {
                        if test {
                            let (e2, cell) = rt::open(e);
                            let (a3,) = rt::unpack!(e2, Expr::Pow { 0 : f, 1 : _ });
                            break 'times (derivative_2(a3), a2 * 1.0f64, cell);
                        }
                        if n2 == 1i32 {
                            match *rt::get(a) {
                                Expr::Num(b) => {
                                    let value = a2 * b * 0.0f64;
                                    let (e2, cell) = rt::open(e);
                                    rt::drop(e2);
                                    return cell.cell(Expr::Num(value));
                                }
                                _ => {
                                    if a2 == 0.0f64 {
                                        let (e2, cell) = rt::open(e);
                                        let (a3,) = rt::unpack!(e2, Expr::Pow { 0 : f, 1 : _ });
                                        break 'times (derivative_2(a3), 0.0f64, cell);
                                    }
                                    if a2 == 1.0f64 {
                                        let value = derivative_2(rt::clone(a));
                                        let (e2, cell) = rt::open(e);
                                        let (a3,) = rt::unpack!(e2, Expr::Pow { 0 : f, 1 : _ });
                                        break 'plus_times_2 (value, a3, cell);
                                    }
                                    let e2 = derivative_2(rt::clone(a));
                                    let Expr::Num(b) = *rt::get(&e2) else {
                                        let (e3, cell) = rt::open(e);
                                        let (a3,) = rt::unpack!(e3, Expr::Pow { 0 : f, 1 : _ });
                                        return rt::cell(
                                            Expr::Mul(
                                                rt::cell(Expr::Mul(cell.cell(Expr::Num(a2)), a3)),
                                                e2,
                                            ),
                                        );
                                    };
                                    if b == 0.0f64 {
                                        return rt::constant!(Expr::Num(0.0f64));
                                    }
                                    if b == 1.0f64 {
                                        let (e3, cell) = rt::open(e);
                                        let (a3,) = rt::unpack!(e3, Expr::Pow { 0 : f, 1 : _ });
                                        let (e3, cell2) = rt::open(e2);
                                        rt::drop(e3);
                                        return cell.cell(Expr::Mul(cell2.cell(Expr::Num(a2)), a3));
                                    } else {
                                        let (e3, cell) = rt::open(e);
                                        let (a3,) = rt::unpack!(e3, Expr::Pow { 0 : f, 1 : _ });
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
                            let (e2, cell) = rt::open(e);
                            let (a3,) = rt::unpack!(e2, Expr::Pow { 0 : f, 1 : _ });
                            break 'times (derivative_2(a3), 0.0f64, cell);
                        }
                        if a2 == 1.0f64 {
                            let e2 = derivative_2(rt::clone(a));
                            let Expr::Num(b) = *rt::get(&e2) else {
                                let (e3, cell) = rt::open(e);
                                let (a3,) = rt::unpack!(e3, Expr::Pow { 0 : f, 1 : _ });
                                return rt::cell(
                                    Expr::Mul(cell.cell(Expr::Pow(a3, n2)), e2),
                                );
                            };
                            if b == 0.0f64 {
                                return rt::constant!(Expr::Num(0.0f64));
                            }
                            if b == 1.0f64 {
                                let (e3, cell) = rt::open(e);
                                let (a3,) = rt::unpack!(e3, Expr::Pow { 0 : f, 1 : _ });
                                return cell.cell(Expr::Pow(a3, n2));
                            } else {
                                let (e3, cell) = rt::open(e);
                                let (a3,) = rt::unpack!(e3, Expr::Pow { 0 : f, 1 : _ });
                                return rt::cell(
                                    Expr::Mul(cell.cell(Expr::Pow(a3, n2)), e2),
                                );
                            }
                        }
                        let e2 = derivative_2(rt::clone(a));
                        'derivative_5: {
                            let Expr::Num(b) = *rt::get(&e2) else {
                                break 'derivative_5;
                            };
                            if b == 0.0f64 {
                                return rt::constant!(Expr::Num(0.0f64));
                            }
                            if b == 1.0f64 {
                                let (e3, cell) = rt::open(e);
                                let (a,) = rt::unpack!(e3, Expr::Pow { 0 : f, 1 : _ });
                                let (e3, cell2) = rt::open(e2);
                                rt::drop(e3);
                                return rt::cell(
                                    Expr::Mul(
                                        cell2.cell(Expr::Num(a2)),
                                        cell.cell(Expr::Pow(a, n2)),
                                    ),
                                );
                            }
                        }
                        let (e3, cell) = rt::open(e);
                        let (a,) = rt::unpack!(e3, Expr::Pow { 0 : f, 1 : _ });
                        return rt::cell(
                            Expr::Mul(
                                rt::cell(
                                    Expr::Mul(
                                        cell.cell(Expr::Num(a2)),
                                        rt::cell(Expr::Pow(a, n2)),
                                    ),
                                ),
                                e2,
                            ),
                        );
                    };
                    match *rt::get(&e2) {
                        Expr::Num(b) => return cell.cell(Expr::Num(a * b)),
                        _ => {
                            if a == 0.0f64 {
                                return rt::constant!(Expr::Num(0.0f64));
                            } else if a == 1.0f64 {
                                return e2;
                            } else {
                                return rt::cell(Expr::Mul(cell.cell(Expr::Num(a)), e2));
                            }
                        }
                    }
                }
                Expr::Sin(ref a) => {
                    let e2 = derivative_2(rt::clone(a));
                    let Expr::Num(b) = *rt::get(&e2) else {
                        let (e3, cell) = rt::open(e);
                        let (a,) = rt::unpack!(e3, Expr::Sin { 0 : f });
                        return rt::cell(Expr::Mul(cell.cell(Expr::Cos(a)), e2));
                    };
                    if b == 0.0f64 {
                        return rt::constant!(Expr::Num(0.0f64));
                    }
                    if b == 1.0f64 {
                        let (e3, cell) = rt::open(e);
                        let (a,) = rt::unpack!(e3, Expr::Sin { 0 : f });
                        return cell.cell(Expr::Cos(a));
                    } else {
                        let (e3, cell) = rt::open(e);
                        let (a,) = rt::unpack!(e3, Expr::Sin { 0 : f });
                        return rt::cell(Expr::Mul(cell.cell(Expr::Cos(a)), e2));
                    }
                }
                Expr::Cos(ref a) => {
                    let e2 = derivative_2(rt::clone(a));
                    'derivative_6: {
                        let Expr::Num(b) = *rt::get(&e2) else {
                            break 'derivative_6;
                        };
                        if b == 0.0f64 {
                            return rt::constant!(Expr::Num(0.0f64));
                        }
                        if b == 1.0f64 {
                            let (e3, cell) = rt::open(e);
                            let (a,) = rt::unpack!(e3, Expr::Cos { 0 : f });
                            let (e3, cell2) = rt::open(e2);
                            rt::drop(e3);
                            return cell
                                .cell(
                                    Expr::Mul(
                                        rt::constant!(Expr::Num(- 1.0f64)),
                                        cell2.cell(Expr::Sin(a)),
                                    ),
                                );
                        }
                    }
                    let (e, cell) = rt::open(e);
                    let (a,) = rt::unpack!(e, Expr::Cos { 0 : f });
                    return rt::cell(
                        Expr::Mul(
                            rt::cell(
                                Expr::Mul(
                                    rt::constant!(Expr::Num(- 1.0f64)),
                                    cell.cell(Expr::Sin(a)),
                                ),
                            ),
                            e2,
                        ),
                    );
                }
            }
        };
        let Expr::Num(b) = *rt::get(&e) else {
            return cell.cell(Expr::Mul(a, e));
        };
        if b == 0.0f64 {
            rt::constant!(Expr::Num(0.0f64))
        } else if b == 1.0f64 {
            a
        } else {
            cell.cell(Expr::Mul(a, e))
        }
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
    #![allow(clippy::all, clippy::pedantic)]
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
