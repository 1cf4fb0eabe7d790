let rec safe (queen : int) gap = function
  | [] -> true
  | q :: qs -> queen <> q && queen <> q + gap && queen <> q - gap && safe queen (gap + 1) qs

let rec place queen board found =
  if queen = 0 then found
  else if safe queen 1 board then place (queen - 1) board ((queen :: board) :: found)
  else place (queen - 1) board found

let rec widen n boards found =
  match boards with [] -> found | board :: rest -> widen n rest (place n board found)

let rec solutions n rows = if rows = 0 then [ [] ] else widen n (solutions n (rows - 1)) []

let () =
  let n = int_of_string Sys.argv.(1) in
  Printf.printf "%d\n" (List.length (solutions n n))
