// patches.yaml on Boost.odeint's dopri5: with the spec's own loops, or with -DTUNED, laid out and
// reordered by hand so that the ages vectorise and share their divisions.
// Usage: patches_odeint TOLERANCE PATCHES
// It prints the sum of R at the end.
#include <boost/numeric/odeint.hpp>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

using State = std::vector<double>;
constexpr int ages = 16, block = 4 * ages;

struct Patches {
  int count;
  double contacts[ages][ages], sigma = 0.25, gamma = 0.2, m = 0.01;
  std::vector<double> q;

#ifdef TUNED
  int at(int compartment, int a, int p) const { return p * block + compartment * ages + a; }

  void operator()(const State& y, State& rate, double) const {
    for (int p = 0; p < count; p++) {
      const double *__restrict own = &y[p * block], *S = own, *E = S + ages, *I = E + ages, *R = I + ages;
      const double *__restrict left = p > 0 ? own - block : own, *__restrict right = p + 1 < count ? own + block : own;
      double *__restrict out = &rate[p * block], share[ages], force[ages] = {};
      for (int b = 0; b < ages; b++) share[b] = I[b] / (S[b] + E[b] + I[b] + R[b]);
      for (int b = 0; b < ages; b++)
#pragma omp simd
        for (int a = 0; a < ages; a++) force[a] += contacts[b][a] * share[b];
      for (int a = 0; a < ages; a++) {
        const double infection = q[p] * S[a] * force[a];
        out[a] = -infection;
        out[ages + a] = infection - sigma * E[a];
        out[2 * ages + a] = sigma * E[a] - gamma * I[a];
        out[3 * ages + a] = gamma * I[a];
      }
      for (int k = 0; k < block; k++) out[k] += m * (left[k] + right[k] - 2 * own[k]);
    }
  }
#else
  int at(int compartment, int a, int p) const { return (compartment * ages + a) * count + p; }

  void operator()(const State& y, State& rate, double) const {
    for (int p = 0; p < count; p++) {
      double N[ages];
      for (int b = 0; b < ages; b++) N[b] = y[at(0, b, p)] + y[at(1, b, p)] + y[at(2, b, p)] + y[at(3, b, p)];
      for (int a = 0; a < ages; a++) {
        double force = 0;
        for (int b = 0; b < ages; b++) force += contacts[b][a] * y[at(2, b, p)] / N[b];
        const double infection = q[p] * y[at(0, a, p)] * force, onset = sigma * y[at(1, a, p)], recovery = gamma * y[at(2, a, p)];
        rate[at(0, a, p)] = -infection;
        rate[at(1, a, p)] = infection - onset;
        rate[at(2, a, p)] = onset - recovery;
        rate[at(3, a, p)] = recovery;
      }
    }
    for (int row = 0; row < block * count; row += count)
      for (int k = row; k + 1 < row + count; k++) {
        const double net = m * (y[k] - y[k + 1]);
        rate[k] -= net;
        rate[k + 1] += net;
      }
  }
#endif
};

int main(int count, char** words) {
  namespace odeint = boost::numeric::odeint;
  if (count != 3) return 2;
  Patches model{std::atoi(words[2])};
  State y(model.count * block);
  for (int a = 0; a < ages; a++)
    for (int b = 0; b < ages; b++) model.contacts[b][a] = 3.0 / (1 + std::abs(a - b));
  for (int p = 0; p < model.count; p++) {
    model.q.push_back(0.03 + 0.005 * std::sin(p / 7.0));
    for (int a = 0; a < ages; a++) y[model.at(0, a, p)] = 9000 - 400 * a, y[model.at(2, a, p)] = p % 10 ? 0 : 10;
  }
  auto stepper = odeint::make_controlled<odeint::runge_kutta_dopri5<State>>(std::atof(words[1]), std::atof(words[1]));
  odeint::integrate_adaptive(stepper, std::cref(model), y, 0.0, 200.0, 0.01);
  double recovered = 0;
  for (int p = 0; p < model.count; p++)
    for (int a = 0; a < ages; a++) recovered += y[model.at(3, a, p)];
  std::printf("%.17g\n", recovered);
}
