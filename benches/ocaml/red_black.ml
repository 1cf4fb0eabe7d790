type colour = Red | Black
type tree = Leaf | Node of colour * tree * int * bool * tree

let balance_left l zk zv d =
  match l with
  | Node (Red, Node (Red, a, xk, xv, b), yk, yv, c)
  | Node (Red, a, xk, xv, Node (Red, b, yk, yv, c)) ->
      Node (Red, Node (Black, a, xk, xv, b), yk, yv, Node (Black, c, zk, zv, d))
  | _ -> Node (Black, l, zk, zv, d)

let balance_right a xk xv r =
  match r with
  | Node (Red, Node (Red, b, yk, yv, c), zk, zv, d)
  | Node (Red, b, yk, yv, Node (Red, c, zk, zv, d)) ->
      Node (Red, Node (Black, a, xk, xv, b), yk, yv, Node (Black, c, zk, zv, d))
  | _ -> Node (Black, a, xk, xv, r)

let rec descend tree (key : int) value =
  match tree with
  | Leaf -> Node (Red, Leaf, key, value, Leaf)
  | Node (Red, l, k, v, r) ->
      if key < k then Node (Red, descend l key value, k, v, r)
      else if key > k then Node (Red, l, k, v, descend r key value)
      else Node (Red, l, key, value, r)
  | Node (Black, l, k, v, r) ->
      if key < k then balance_left (descend l key value) k v r
      else if key > k then balance_right l k v (descend r key value)
      else Node (Black, l, key, value, r)

let blacken = function Node (_, l, k, v, r) -> Node (Black, l, k, v, r) | Leaf -> Leaf

let rec build n tree =
  if n = 0 then tree else build (n - 1) (blacken (descend tree n (n mod 10 = 0)))

let rec marked tree total =
  match tree with
  | Leaf -> total
  | Node (_, l, _, v, r) -> marked r (marked l total + Bool.to_int v)

let () = Printf.printf "%d\n" (marked (build (int_of_string Sys.argv.(1)) Leaf) 0)
