// A claim that fails down one branch: money goes missing.
//
// Press v, then Enter, to be taken to the run that breaks the ensure line.
init buyer.purse = 50, shop.till = 0, courier.fee = 0;
ensure buyer.purse + shop.till + courier.fee == 50;

buyer.purse := purse - 30;
buyer.30 -> shop.till;
if shop.in_stock then {
  shop -> courier[deliver];
  shop.till := till - 5;
  shop.5 -> courier.fee;
  if courier.at_home then {
    courier -> {shop, buyer}[delivered]
  } else {
    courier -> {shop, buyer}[returned];
    shop.till -> buyer.back;
    shop.till := 0;
    buyer.purse := back
  }
} else {
  shop -> courier[cancel];
  courier -> buyer[cancelled];
  shop.till -> buyer.back;
  shop.till := 0;
  buyer.purse := purse + back
}
