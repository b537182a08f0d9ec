// A missing selection: the courier is not told the choice.
//
// The choreography still steps. Add the selections that the error suggests
// and save the file: the debugger reloads it, and the processes appear.
customer.order -> shop.order;
if shop.inStock(order) then {
  shop -> customer[yes];
  shop.order -> courier.parcel
} else {
  shop -> customer[no]
}
