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
    periods: int
    redraws: int | None = None


TASKS = [
    Task("CartPole-v1", "gym-cartpole", lambda state: abs(state[0]) <= 2.4 and abs(state[2]) <= 0.20943952, 50),
    # The environment stops the car at the wall and caps its speed, so to reach either is to break the bound.
    Task("MountainCarContinuous-v0", "mountain-car", lambda state: state[0] > -1.2 and abs(state[1]) < 0.07, 50),
    # It starts at any angle, and the torque is too weak to hold most of them.
    Task("Pendulum-v1", "gym-pendulum", lambda state: abs(state[0]) <= 0.5, 30, redraws=1000),
]


@dataclass
class Tally:
    steps: int = 0
    changed: int = 0
    violations: int = 0
    beyond: int = 0


def run(task: Task, certificate: zonocert.Certificate, episodes: int, *, shielded: bool, ahead: bool = False) -> Tally:
    """Shielded or not, the episodes have the same starts. One ends early if it leaves the safe set."""
    periods = task.periods if ahead else None
    shield = Shield(gymnasium.make(task.environment), certificate, periods, redraws=task.redraws)
    env = shield if shielded else shield.env
    env.action_space.seed(0)
    tally = Tally()
    for episode in range(episodes):
        shield.reset(seed=episode)
        is_over = False
        while not is_over:
            _, _, terminated, truncated, info = env.step(env.action_space.sample())
            state = env.get_wrapper_attr("state")
            is_safe = task.is_safe(state)
            tally.steps += 1
            tally.changed += info.get("shield") == "changed"
            tally.beyond += ahead and not certificate.contains(state)
            tally.violations += not is_safe
            is_over = terminated or truncated or not is_safe
    return tally


if __name__ == "__main__":
    episodes = int(sys.argv[1]) if sys.argv[1:] else 200
    for task in TASKS:
        certificate = zonocert.certify(zonocert.example(task.example))
        alone = run(task, certificate, episodes, shielded=False)
        print(f"{task.environment}: {alone.violations} of {episodes} episodes fail alone")
        for ahead, count in ((False, episodes), (True, max(episodes // 10, 1))):
            own = run(task, certificate, count, shielded=True, ahead=ahead)
            print(
                f"  {own.violations} of {count} fail shielded{', looking ahead' if ahead else ''}, in {own.steps} steps"
                f" with {own.changed / own.steps:.1%} of the actions changed"
                f" and {own.beyond / own.steps:.1%} of the states beyond the envelope"
            )
