// A closure with private state, and an exception.
fun account(opening) =
  let balance = ref opening in
  fn(amount) =>
    if amount > !balance then throw "short by " ++ show (amount - !balance)
    else balance := !balance - amount

val withdraw = account(100)
withdraw(30)
try show withdraw(80) catch reason => reason
withdraw(70)
