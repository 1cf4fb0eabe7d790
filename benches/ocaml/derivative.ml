type expr =
  | Num of int
  | X
  | Add of expr * expr
  | Mul of expr * expr
  | Pow of expr * expr
  | Ln of expr

let rec add f g =
  match (f, g) with
  | Num m, Num n -> Num (m + n)
  | Num 0, _ -> g
  | _, Num 0 -> f
  | _, Num _ -> add g f
  | Num m, Add (Num n, h) -> add (Num (m + n)) h
  | _, Add ((Num _ as n), h) -> add n (add f h)
  | Add (a, b), _ -> add a (add b g)
  | _ -> Add (f, g)

let rec mul f g =
  match (f, g) with
  | Num m, Num n -> Num (m * n)
  | Num 0, _ | _, Num 0 -> Num 0
  | Num 1, _ -> g
  | _, Num 1 -> f
  | _, Num _ -> mul g f
  | Num m, Mul (Num n, h) -> mul (Num (m * n)) h
  | _, Mul ((Num _ as n), h) -> mul n (mul f h)
  | Mul (a, b), _ -> mul a (mul b g)
  | _ -> Mul (f, g)

let raise_to f g = match g with Num 0 -> Num 1 | Num 1 -> f | _ -> Pow (f, g)
let log = function Num 1 -> Num 0 | f -> Ln f

let rec derive = function
  | Num _ -> Num 0
  | X -> Num 1
  | Add (f, g) -> add (derive f) (derive g)
  | Mul (f, g) -> add (mul f (derive g)) (mul g (derive f))
  | Pow (f, g) ->
      mul (raise_to f g)
        (add (mul (mul g (derive f)) (raise_to f (Num (-1)))) (mul (log f) (derive g)))
  | Ln f -> mul (derive f) (raise_to f (Num (-1)))

let rec repeatedly n f = if n = 0 then f else repeatedly (n - 1) (derive f)

let rec leaves = function
  | Num _ | X -> 1
  | Add (f, g) | Mul (f, g) | Pow (f, g) -> leaves f + leaves g
  | Ln f -> leaves f

let () = Printf.printf "%d\n" (leaves (repeatedly (int_of_string Sys.argv.(1)) (Pow (X, X))))
