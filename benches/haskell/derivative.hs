import System.Environment (getArgs)

data Expr = Num !Int | X | Add Expr Expr | Mul Expr Expr | Pow Expr Expr | Ln Expr

add :: Expr -> Expr -> Expr
add (Num m) (Num n) = Num (m + n)
add (Num 0) g = g
add f (Num 0) = f
add f n@(Num _) = add n f
add (Num m) (Add (Num n) g) = add (Num (m + n)) g
add f (Add n@(Num _) g) = add n (add f g)
add (Add f g) h = add f (add g h)
add f g = Add f g

mul :: Expr -> Expr -> Expr
mul (Num m) (Num n) = Num (m * n)
mul (Num 0) _ = Num 0
mul _ (Num 0) = Num 0
mul (Num 1) g = g
mul f (Num 1) = f
mul f n@(Num _) = mul n f
mul (Num m) (Mul (Num n) g) = mul (Num (m * n)) g
mul f (Mul n@(Num _) g) = mul n (mul f g)
mul (Mul f g) h = mul f (mul g h)
mul f g = Mul f g

raise :: Expr -> Expr -> Expr
raise _ (Num 0) = Num 1
raise f (Num 1) = f
raise f g = Pow f g

ln :: Expr -> Expr
ln (Num 1) = Num 0
ln f = Ln f

derive :: Expr -> Expr
derive (Num _) = Num 0
derive X = Num 1
derive (Add f g) = add (derive f) (derive g)
derive (Mul f g) = add (mul f (derive g)) (mul g (derive f))
derive (Pow f g) =
  mul (raise f g) (add (mul (mul g (derive f)) (raise f (Num (-1)))) (mul (ln f) (derive g)))
derive (Ln f) = mul (derive f) (raise f (Num (-1)))

repeatedly :: Int -> Expr -> Expr
repeatedly 0 f = f
repeatedly n f = repeatedly (n - 1) (derive f)

leaves :: Expr -> Int
leaves (Num _) = 1
leaves X = 1
leaves (Add f g) = leaves f + leaves g
leaves (Mul f g) = leaves f + leaves g
leaves (Pow f g) = leaves f + leaves g
leaves (Ln f) = leaves f

main :: IO ()
main = do
  [n] <- getArgs
  print (leaves (repeatedly (read n) (Pow X X)))
