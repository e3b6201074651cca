"""Shields a random policy on an inverted pendulum: python shield.py [CERT]"""

import sys

import numpy as np

import zonocert

PENDULUM = {
    "period": 0.05,
    "states": {"theta": [-1.5, 1.5], "omega": [-4, 4]},
    "inputs": {"torque": [-6, 6]},
    "disturbances": {"gust": [-0.3, 0.3]},
    "dynamics": {"theta": "omega", "omega": "9.81*sin(theta) - 0.1*omega + torque + gust"},
}
PERIODS, STEPS = 2000, 50

certificate = zonocert.load(sys.argv[1]) if sys.argv[1:] else zonocert.certify(PENDULUM, pieces=1)
dt = certificate.period / STEPS

for shielded in (False, True):
    random = np.random.default_rng(0)
    theta, omega, periods = 0.0, 0.0, 0
    while periods < PERIODS and abs(theta) <= 1.5 and abs(omega) <= 4:
        torque = random.uniform(-6, 6)  # any policy at all
        if shielded:
            torque = certificate.filter([theta, omega], torque)[0]
        gust = random.uniform(-0.3, 0.3)
        for _ in range(STEPS):
            acceleration = 9.81 * np.sin(theta) - 0.1 * omega + torque + gust
            theta, omega = theta + dt * omega + dt**2 / 2 * acceleration, omega + dt * acceleration
        periods += 1
    outcome = "upright" if periods == PERIODS else "fell"
    print(f"{'shielded' if shielded else 'alone'}: {outcome} after {periods} periods")
