// Lorenz to t = 5 by one of Boost odeint's adaptive steppers.
// Usage: odeint stepper tolerance repeats. Prints [least milliseconds, [x, y, z]].

#include <array>
#include <boost/numeric/odeint.hpp>
#include <chrono>
#include <cstdio>
#include <string>

using namespace boost::numeric::odeint;
using State = std::array<double, 3>;

// Volatile, so that no solve is worked out ahead of its turn.
static volatile double rho = 28;

template <class Make> void report(Make make, int repeats) {
  const int BATCH = 20;
  double best = INFINITY;
  State u;
  while (repeats--) {
    auto start = std::chrono::steady_clock::now();
    for (int k = 0; k < BATCH; k++) {
      auto rates = [p = rho](const State &y, State &dy, double) {
        dy[0] = 10 * (y[1] - y[0]);
        dy[1] = y[0] * (p - y[2]) - y[1];
        dy[2] = y[0] * y[1] - 8.0 / 3 * y[2];
      };
      u = {1, 1, 1};
      integrate_adaptive(make(), rates, u, 0.0, 5.0, 1e-3);
      asm volatile("" : : "r"(&u) : "memory");
    }
    std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
    best = std::min(best, time.count() / BATCH);
  }
  std::printf("[%g, [%.17g, %.17g, %.17g]]\n", best, u[0], u[1], u[2]);
}

int main(int, char **argv) {
  std::string name = argv[1];
  double tol = std::atof(argv[2]);
  int repeats = std::atoi(argv[3]);
  if (name == "dopri5") report([=] { return make_controlled<runge_kutta_dopri5<State>>(tol, tol); }, repeats);
  else if (name == "cash_karp54") report([=] { return make_controlled<runge_kutta_cash_karp54<State>>(tol, tol); }, repeats);
  else if (name == "fehlberg78") report([=] { return make_controlled<runge_kutta_fehlberg78<State>>(tol, tol); }, repeats);
  else report([=] { return bulirsch_stoer<State>(tol, tol); }, repeats);
}
