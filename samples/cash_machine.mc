// A cash machine, to compare with cash_machine.sp.
//
// Try --against samples/cash_machine.sp: all goes well until the bank refuses.
// Then add --set card.amount=50, and the mistake stays hidden.
init card.amount = 500, bank.balance = 80;

card.amount -> atm.amount;
atm.amount -> bank.asked;
if bank.(asked <= balance) then {
  bank -> atm[grant];
  bank.balance := balance - asked;
  atm -> card[cash];
  atm.amount -> card.notes
} else {
  bank -> atm[refuse];
  bank.balance -> atm.left;
  atm -> card[sorry];
  atm.left -> card.left
}
