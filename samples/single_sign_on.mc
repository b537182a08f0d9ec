// Single sign-on with retries, and a guard that you decide.
//
// The guard valid(password) is symbolic, so the provider offers both branches.
// Try 1 2 2 e, then u 2 t for the other branch; h shows both. Three failures lock you out.
init provider.tries = 3, user.attempt = 1;

def Login =
  user.guess(attempt) -> provider.password;
  if provider.valid(password) then {
    provider -> user[welcome];
    provider -> service[admit];
    provider.token(password) -> service.token;
    service.page(token) -> user.page
  } else {
    provider.tries := tries - 1;
    if provider.(tries > 0) then {
      provider -> user[retry];
      provider -> service[wait];
      user.attempt := attempt + 1;
      Login
    } else {
      provider -> user[locked];
      provider -> service[deny]
    }
  }
in Login
