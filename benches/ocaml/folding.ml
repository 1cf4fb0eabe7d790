type expr = Var of int | Num of int | Add of expr * expr | Mul of expr * expr

let rec grow depth seed =
  if depth = 0 then if seed = 0 then Var 1 else Num seed
  else Add (grow (depth - 1) (seed + 1), grow (depth - 1) (if seed = 0 then 0 else seed - 1))

let rec chain_add e c = match e with Add (a, b) -> Add (a, chain_add b c) | _ -> Add (e, c)
let rec chain_mul e c = match e with Mul (a, b) -> Mul (a, chain_mul b c) | _ -> Mul (e, c)

let rec lean = function
  | Add (a, b) -> chain_add (lean a) (lean b)
  | Mul (a, b) -> chain_mul (lean a) (lean b)
  | e -> e

let fold_add a b =
  match (a, b) with
  | Num m, Num n -> Num (m + n)
  | Num m, Add (e, Num n) | Num m, Add (Num n, e) -> Add (Num (m + n), e)
  | _ -> Add (a, b)

let fold_mul a b =
  match (a, b) with
  | Num m, Num n -> Num (m * n)
  | Num m, Mul (e, Num n) | Num m, Mul (Num n, e) -> Mul (Num (m * n), e)
  | _ -> Mul (a, b)

let rec simplify = function
  | Add (a, b) -> fold_add (simplify a) (simplify b)
  | Mul (a, b) -> fold_mul (simplify a) (simplify b)
  | e -> e

let rec value = function
  | Var _ -> 0
  | Num n -> n
  | Add (a, b) -> value a + value b
  | Mul (a, b) -> value a * value b

let () =
  let e = grow (int_of_string Sys.argv.(1)) 1 in
  let before = value e in
  Printf.printf "%d\n" (before + value (simplify (lean e)))
