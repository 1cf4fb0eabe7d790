{-# LANGUAGE BangPatterns #-}
import System.Environment (getArgs)

-- A list of unboxed numbers.
data Board = Empty | Row !Int Board

safe :: Int -> Int -> Board -> Bool
safe !_ !_ Empty = True
safe queen gap (Row q qs) =
  queen /= q && queen /= q + gap && queen /= q - gap && safe queen (gap + 1) qs

place :: Int -> Board -> [Board] -> [Board]
place 0 _ found = found
place queen board found
  | safe queen 1 board = place (queen - 1) board (Row queen board : found)
  | otherwise = place (queen - 1) board found

widen :: Int -> [Board] -> [Board] -> [Board]
widen _ [] !found = found
widen n (board : boards) found = widen n boards (place n board found)

solutions :: Int -> Int -> [Board]
solutions _ 0 = [Empty]
solutions n rows = widen n (solutions n (rows - 1)) []

main :: IO ()
main = do
  [n] <- map read <$> getArgs
  print (length (solutions n n))
