// The SIQS model by hand on Boost.odeint's dopri5, as a careful user would write it.
// Usage: siqs_odeint SOLVES RTOL ATOL A B C D E F ALPHA BETA GAMMA THETA_D THETA_E
// It prints the seconds that the solves took, then the final state.
// With only RUNS, it prints beta and I[1] for that many values of beta from 0.5 to 3.
#include <array>
#include <boost/numeric/odeint.hpp>
#include <charconv>
#include <chrono>
#include <cstdio>
#include <cstdlib>

using State = std::array<double, 6>;  // S1 S2 I1 I2 Q1 Q2

struct Siqs {
  double a, b, c, d, e, f, alpha, beta, gamma, theta_d, theta_e;

  void operator()(const State& y, State& rate, double) const {
    const double *S = &y[0], *I = &y[2], *Q = &y[4];
    for (int i = 0; i < 2; i++) {
      const int j = 1 - i;
      const double local = beta * S[i] * I[i] / (S[i] + I[i]);
      const double travelling = (1 - theta_d) * alpha * I[j];
      const double en_route = gamma * S[j] * travelling / (S[j] + (1 - theta_d) * I[j]);
      rate[i] = a - local - (b + alpha) * S[i] + d * I[i] + f * Q[i] + alpha * S[j] - en_route;
      rate[2 + i] = local - (c + d + alpha) * I[i] + (1 - theta_e) * (travelling + en_route);
      rate[4 + i] = theta_d * alpha * I[i] + theta_e * (travelling + en_route) - (e + f) * Q[i];
    }
  }
};

namespace odeint = boost::numeric::odeint;

int sweep(long runs) {
  volatile double values[] = {2, 0.2, 0.5, 0.5, 0.4, 1.2, 0.1, 0, 0.9, 0.1, 0.3};
  Siqs model{values[0], values[1], values[2], values[3], values[4], values[5], values[6], values[7], values[8], values[9], values[10]};
  for (long k = 0; k < runs; k++) {
    model.beta = 0.5 + 2.5 * k / (runs - 1);
    State y{0.2, 1, 0.9, 0, 0.5, 0};
    odeint::integrate_adaptive(odeint::make_controlled<odeint::runge_kutta_dopri5<State>>(1e-10, 1e-8), model, y, 0.0, 50.0, 0.01);
    char line[64], *end = std::to_chars(line, line + 30, model.beta).ptr;
    *end++ = ',';
    end = std::to_chars(end, end + 30, y[2]).ptr;
    *end++ = '\n';
    std::fwrite(line, 1, end - line, stdout);
  }
  return 0;
}

int main(int count, char** words) {
  if (count == 2) return sweep(std::atol(words[1]));
  if (count != 15) return 2;
  auto next = [&] { return std::atof(*++words); };
  const double solves = next(), rtol = next(), atol = next();
  const Siqs model{next(), next(), next(), next(), next(), next(), next(), next(), next(), next(), next()};

  volatile double first = 0.2, sink;  // so that no solve is optimised away
  State y{};
  const auto start = std::chrono::steady_clock::now();
  for (long k = 0; k < solves; k++) {
    y = {first, 1, 0.9, 0, 0.5, 0};
    odeint::integrate_adaptive(odeint::make_controlled<odeint::runge_kutta_dopri5<State>>(atol, rtol), model, y, 0.0, 50.0, 0.01);
    sink = y[0];
  }
  std::printf("%.9g", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  for (double v : y) std::printf(" %.17g", v);
  std::printf("\n");
}
