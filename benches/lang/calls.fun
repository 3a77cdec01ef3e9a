// Calls of every kind, for examples/typed_functional/main.bow: recursive, curried, in tail position, and of closures.
fun fib(n) = if n < 2 then n else fib(n - 1) + fib(n - 2)
fun tak(x, y, z) = if y < x then tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y)) else z
fun repeat(n, f, x) = if n == 0 then x else repeat(n - 1, f, f(x))
fun twice(f, x) = f(f(x))

fib(28)
tak(21, 14, 7)
repeat(500000, twice(fn(n) => (n * 31 + 7) % 1000003), 1)
