{-# LANGUAGE BangPatterns #-}
import System.Environment (getArgs)

data Expr = Var !Int | Num !Int | Add Expr Expr | Mul Expr Expr

grow :: Int -> Int -> Expr
grow 0 !seed = if seed == 0 then Var 1 else Num seed
grow depth seed = Add (grow (depth - 1) (seed + 1)) (grow (depth - 1) (max 0 (seed - 1)))

chainAdd, chainMul :: Expr -> Expr -> Expr
chainAdd (Add a b) c = Add a (chainAdd b c)
chainAdd a c = Add a c
chainMul (Mul a b) c = Mul a (chainMul b c)
chainMul a c = Mul a c

lean :: Expr -> Expr
lean (Add a b) = chainAdd (lean a) (lean b)
lean (Mul a b) = chainMul (lean a) (lean b)
lean e = e

foldAdd, foldMul :: Expr -> Expr -> Expr
foldAdd (Num m) (Num n) = Num (m + n)
foldAdd (Num m) (Add e (Num n)) = Add (Num (m + n)) e
foldAdd (Num m) (Add (Num n) e) = Add (Num (m + n)) e
foldAdd a b = Add a b
foldMul (Num m) (Num n) = Num (m * n)
foldMul (Num m) (Mul e (Num n)) = Mul (Num (m * n)) e
foldMul (Num m) (Mul (Num n) e) = Mul (Num (m * n)) e
foldMul a b = Mul a b

simplify :: Expr -> Expr
simplify (Add a b) = foldAdd (simplify a) (simplify b)
simplify (Mul a b) = foldMul (simplify a) (simplify b)
simplify e = e

value :: Expr -> Int
value (Var _) = 0
value (Num n) = n
value (Add a b) = value a + value b
value (Mul a b) = value a * value b

main :: IO ()
main = do
  [depth] <- getArgs
  let e = grow (read depth) 1
  print (value e + value (simplify (lean e)))
