"""The boarding-school fit, with minimize over solve_ivp. Prints beta, gamma, phi and the seconds that it took."""
import csv
import sys
import time

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import minimize
from scipy.special import gammaln

path, starts = sys.argv[1], int(sys.argv[2])
rtol = 1e-5  # the loosest that gives the estimates to 1e-4
with open(path) as file:
    seen = np.array([float(row["in_bed"]) for row in csv.DictReader(file)])
days = np.arange(1, len(seen) + 1)


def cost(logs):
    beta, gamma, phi = np.exp(logs)

    def rates(_, y):
        infection = beta * y[0] * y[1] / 763
        return -infection, infection - gamma * y[1], gamma * y[1]

    mean = solve_ivp(rates, (0, days[-1]), (762, 1, 0), t_eval=days, rtol=rtol, atol=rtol).y[1].clip(1e-12)
    return -np.sum(gammaln(seen + phi) - gammaln(phi) - gammaln(seen + 1) - phi * np.log1p(mean / phi) + seen * np.log(mean / (mean + phi)))


bounds = np.log([[0.1, 5], [0.05, 2], [0.5, 500]])
guesses = [np.log([1, 0.2, 5]), *np.random.default_rng(1).uniform(*bounds.T, (starts - 1, 3))]
began = time.perf_counter()
found = min((minimize(cost, guess, bounds=bounds) for guess in guesses), key=lambda result: result.fun)
print(*np.exp(found.x), time.perf_counter() - began)
