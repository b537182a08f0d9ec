// A guest orders soup, a cook decides, a waiter answers.
//
// Try 1 1 1: the guest runs ahead, and two messages wait in the cook's queue.
// Then 3: the waiter receives the last message before the cook has the first.
// With --set cook.pot=1 the cook takes the other branch.
init cook.pot = 5;

guest."soup" -> cook.dish;
guest.2 -> cook.bowls;
guest.7 -> waiter.table;
if cook.(bowls <= pot) then {
  cook -> waiter[serve];
  cook.dish -> waiter.tray;
  waiter -> guest[enjoy];
  waiter.tray -> guest.meal
} else {
  cook -> waiter[none];
  waiter -> guest[sorry]
}
