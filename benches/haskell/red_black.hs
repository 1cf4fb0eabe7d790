{-# LANGUAGE BangPatterns #-}
import System.Environment (getArgs)

data Colour = Red | Black
data Tree = Leaf | Node !Colour Tree !Int !Bool Tree

balanceLeft :: Tree -> Int -> Bool -> Tree -> Tree
balanceLeft (Node Red (Node Red a xk xv b) yk yv c) zk zv d =
  Node Red (Node Black a xk xv b) yk yv (Node Black c zk zv d)
balanceLeft (Node Red a xk xv (Node Red b yk yv c)) zk zv d =
  Node Red (Node Black a xk xv b) yk yv (Node Black c zk zv d)
balanceLeft l k v r = Node Black l k v r

balanceRight :: Tree -> Int -> Bool -> Tree -> Tree
balanceRight a xk xv (Node Red (Node Red b yk yv c) zk zv d) =
  Node Red (Node Black a xk xv b) yk yv (Node Black c zk zv d)
balanceRight a xk xv (Node Red b yk yv (Node Red c zk zv d)) =
  Node Red (Node Black a xk xv b) yk yv (Node Black c zk zv d)
balanceRight l k v r = Node Black l k v r

descend :: Tree -> Int -> Bool -> Tree
descend Leaf !key !value = Node Red Leaf key value Leaf
descend (Node Red l k v r) key value
  | key < k = Node Red (descend l key value) k v r
  | key > k = Node Red l k v (descend r key value)
  | otherwise = Node Red l key value r
descend (Node Black l k v r) key value
  | key < k = balanceLeft (descend l key value) k v r
  | key > k = balanceRight l k v (descend r key value)
  | otherwise = Node Black l key value r

blacken :: Tree -> Tree
blacken (Node _ l k v r) = Node Black l k v r
blacken Leaf = Leaf

build :: Int -> Tree -> Tree
build 0 !tree = tree
build n tree = build (n - 1) (blacken (descend tree n (n `rem` 10 == 0)))

marked :: Tree -> Int -> Int
marked Leaf !total = total
marked (Node _ l _ v r) total = marked r (marked l total + fromEnum v)

main :: IO ()
main = do
  [keys] <- getArgs
  print (marked (build (read keys) Leaf) 0)
