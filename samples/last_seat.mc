// A box office with a mistake that only one input shows.
//
// Press v: of the eleven numbers of seats sold, one oversells the hall. Enter switches to it.
init office.sold in 0..10, office.seats = 10;

guest -> office[book];
if office.(sold <= seats) then {
  office.sold := sold + 1;
  assert office.(sold <= seats);
  office -> guest[ticket];
  office.sold -> guest.seat
} else {
  office -> guest[full]
}
