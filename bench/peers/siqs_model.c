// The SIQS model by hand, for CVODE and for deSolve. Only beta varies.
static double beta;

static void siqs(const double *y, double *rate) {
  const double a = 2, b = 0.2, c = 0.5, d = 0.5, e = 0.4, f = 1.2, alpha = 0.1, gamma = 0.9, theta_d = 0.1, theta_e = 0.3;
  const double *S = y, *I = y + 2, *Q = y + 4;
  for (int i = 0; i < 2; i++) {
    const int j = 1 - i;
    const double local = beta * S[i] * I[i] / (S[i] + I[i]), travelling = (1 - theta_d) * alpha * I[j];
    const double en_route = gamma * S[j] * travelling / (S[j] + (1 - theta_d) * I[j]);
    rate[i] = a - local - (b + alpha) * S[i] + d * I[i] + f * Q[i] + alpha * S[j] - en_route;
    rate[2 + i] = local - (c + d + alpha) * I[i] + (1 - theta_e) * (travelling + en_route);
    rate[4 + i] = theta_d * alpha * I[i] + theta_e * (travelling + en_route) - (e + f) * Q[i];
  }
}

void set_beta(void (*fetch)(int *, double *)) { fetch(&(int){1}, &beta); }

void rates(int *n, double *t, double *y, double *rate, double *extra, int *counts) { siqs(y, rate); }
