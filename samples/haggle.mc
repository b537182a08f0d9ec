// A loop with real arithmetic: haggling over a price.
//
// Press b, type buyer.offer < 25, then press c to run to that round.
init seller.price = 40, buyer.limit = 20;

def Haggle =
  seller.price -> buyer.offer;
  if buyer.(offer <= limit) then {
    buyer -> seller[deal];
    buyer.offer -> seller.paid
  } else {
    buyer -> seller[lower];
    seller.price := price * 3 / 4;
    Haggle
  }
in Haggle
