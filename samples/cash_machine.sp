// A wrong hand projection. Can you find the mistake?
//
// Open cash_machine.mc with --against this file, and step until lockstep breaks.
  card |> atm!amount; atm&{ cash: atm?notes, sorry: atm?left }
| atm |>
    card?amount;
    bank!amount;
    bank&{
      grant: card+cash; card!amount,
      refuse: card+sorry; bank?left; card!left
    }
| bank |>
    atm?asked;
    if asked <= balance then {
      atm+grant;
      balance := balance - asked
    } else {
      atm+refuse;
      atm!balance
    }
