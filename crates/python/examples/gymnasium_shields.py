"""Shields random actions in three of Gymnasium's environments: python gymnasium_shields.py [EPISODES]"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import gymnasium

import zonocert
from zonocert.gym import Shield


@dataclass(frozen=True)
class Task:
    environment: str
    example: str
    is_safe: Callable[[Any], bool]
    redraws: int | None = None


TASKS = [
    Task("CartPole-v1", "gym-cartpole", lambda state: abs(state[0]) <= 2.4 and abs(state[2]) <= 0.20943952),
    # The environment stops the car at the wall and caps its speed, so to reach either is to break the bound.
    Task("MountainCarContinuous-v0", "mountain-car", lambda state: state[0] > -1.2 and abs(state[1]) < 0.07),
    # It starts at any angle, and the torque is too weak to hold most of them.
    Task("Pendulum-v1", "gym-pendulum", lambda state: abs(state[0]) <= 0.5, redraws=1000),
]


@dataclass
class Tally:
    steps: int = 0
    changed: int = 0
    violations: int = 0


def run(task: Task, certificate: zonocert.Certificate, episodes: int, *, shielded: bool) -> Tally:
    """Shielded or not, the episodes have the same starts. One ends early if it leaves the safe set."""
    shield = Shield(gymnasium.make(task.environment), certificate, redraws=task.redraws)
    env = shield if shielded else shield.env
    env.action_space.seed(0)
    tally = Tally()
    for episode in range(episodes):
        shield.reset(seed=episode)
        is_over = False
        while not is_over:
            _, _, terminated, truncated, info = env.step(env.action_space.sample())
            is_safe = task.is_safe(env.get_wrapper_attr("state"))
            tally.steps += 1
            tally.changed += info.get("shield") == "changed"
            tally.violations += not is_safe
            is_over = terminated or truncated or not is_safe
    return tally


if __name__ == "__main__":
    episodes = int(sys.argv[1]) if sys.argv[1:] else 200
    for task in TASKS:
        certificate = zonocert.certify(zonocert.example(task.example))
        alone, shielded = (run(task, certificate, episodes, shielded=choice) for choice in (False, True))
        print(
            f"{task.environment}: {alone.violations} of {episodes} episodes fail alone, and {shielded.violations}"
            f" shielded, in {shielded.steps} steps with {shielded.changed / shielded.steps:.1%} of the actions changed"
        )
