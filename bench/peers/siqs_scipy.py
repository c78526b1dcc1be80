"""Usage: siqs_scipy.py RUNS. It prints beta and I[1] at t = 50, by odeint, SciPy's fastest here."""
import sys

from numpy import linspace
from scipy.integrate import odeint

a, b, c, d, e, f, alpha, gamma, theta_d, theta_e = 2, 0.2, 0.5, 0.5, 0.4, 1.2, 0.1, 0.9, 0.1, 0.3


def city(beta, S, I, Q, other_S, other_I):
    local, travelling = beta * S * I / (S + I), (1 - theta_d) * alpha * other_I
    en_route = gamma * other_S * travelling / (other_S + (1 - theta_d) * other_I)
    return (
        a - local - (b + alpha) * S + d * I + f * Q + alpha * other_S - en_route,
        local - (c + d + alpha) * I + (1 - theta_e) * (travelling + en_route),
        theta_d * alpha * I + theta_e * (travelling + en_route) - (e + f) * Q,
    )


def rates(y, t, beta):
    S1, I1, Q1, S2, I2, Q2 = y.tolist()
    return city(beta, S1, I1, Q1, S2, I2) + city(beta, S2, I2, Q2, S1, I1)


for beta in linspace(0.5, 3, int(sys.argv[1])).tolist():
    run = odeint(rates, [0.2, 0.9, 0.5, 1, 0, 0], [0, 50], args=(beta,), rtol=1e-8, atol=1e-10, mxstep=100000)
    print(f"{beta:.17g},{run[1, 1]:.17g}")
