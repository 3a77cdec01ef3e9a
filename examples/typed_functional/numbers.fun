// Recursion, and functions that take and give functions.
fun factorial(n) = if n == 0 then 1 else n * factorial(n - 1)
fun gcd(a, b) = if b == 0 then a else gcd(b, a % b)
fun compose(f, g, x) = f(g(x))

factorial(20)
gcd(1071, 462)
compose
compose(fn(n) => "it has " ++ show n ++ " digits", fn(n) => length show n)(factorial(20))
