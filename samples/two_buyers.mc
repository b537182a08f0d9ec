// Two buyers share the price of a book.
//
// Try 1 2 2 2: now either buyer may see the price first.
// With --set bob.purse=10 there is no sale.
init seller.price = 60, bob.purse = 45;

alice."Flatland" -> seller.title;
seller.price -> alice.price;
seller.price -> bob.price;
alice.(price / 3) -> bob.share;
if bob.(price - share <= purse) then {
  bob -> seller[buy];
  bob."12 Elm Road" -> seller.address;
  seller."Friday" -> bob.date
} else {
  bob -> seller[quit]
}
