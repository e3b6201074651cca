"""The shield, on Gymnasium's own environments."""

import functools
import pickle
import runpy
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces
from gymnasium.utils.env_checker import check_env

import zonocert
from zonocert.gym import Shield

EXAMPLE = runpy.run_path(str(Path(__file__).parent.parent / "examples" / "gymnasium_shields.py"))
CARTPOLE, MOUNTAIN_CAR, PENDULUM = TASKS = EXAMPLE["TASKS"]
run = EXAMPLE["run"]
each_task = pytest.mark.parametrize("task", TASKS, ids=lambda task: task.example)


@functools.cache
def certificate(task):
    return zonocert.certify(zonocert.example(task.example))


def shielded(task):
    return Shield(gymnasium.make(task.environment), certificate(task), redraws=task.redraws)


def test_the_pole_never_falls():
    alone, safe = (run(CARTPOLE, certificate(CARTPOLE), 200, shielded=choice) for choice in (False, True))
    assert alone.violations == 200
    assert (safe.violations, safe.steps) == (0, 200 * 500)
    assert 0 < safe.changed < safe.steps / 2


def test_the_pendulum_stays_upright():
    alone, safe = (run(PENDULUM, certificate(PENDULUM), 200, shielded=choice) for choice in (False, True))
    assert alone.violations == 200
    assert (safe.violations, safe.steps) == (0, 200 * 200)
    assert 0 < safe.changed < safe.steps


def test_the_car_never_hits_the_wall():
    safe = run(MOUNTAIN_CAR, certificate(MOUNTAIN_CAR), 50, shielded=True)
    assert safe.violations == 0
    assert safe.steps > 40 * 999


@pytest.mark.parametrize("is_shielded", [False, True])
def test_a_car_that_swings_as_hard_as_it_can_hits_the_wall_only_unshielded(is_shielded):
    """Random actions seldom come near the wall."""
    shield = shielded(MOUNTAIN_CAR)
    env, crashes = shield if is_shielded else shield.env, 0
    for episode in range(50):
        (_, speed), _ = env.reset(seed=episode)
        states, is_over = [], False
        while not is_over:
            (place, speed), _, terminated, truncated, _ = env.step(np.float32([1 if speed >= 0 else -1]))
            states.append((place, speed))
            is_over = terminated or truncated
        assert terminated
        crashes += not all(map(MOUNTAIN_CAR.is_safe, states))
    assert crashes == (0 if is_shielded else 50)


def test_a_pole_of_twice_the_mass_is_a_mismatch():
    env = shielded(CARTPOLE)
    plant = env.unwrapped
    plant.masspole *= 2
    plant.total_mass = plant.masspole + plant.masscart
    plant.polemass_length = plant.masspole * plant.length
    env.reset(seed=0)
    with pytest.raises(zonocert.MismatchError, match=r"omega ends the step at .* a difference of 0\.00") as caught:
        env.step(1)
    again = pickle.loads(pickle.dumps(caught.value))
    assert (again.state, again.difference) == ("omega", pytest.approx(0.0069, abs=0.001))


def test_another_integrator_is_a_mismatch_unless_it_is_tolerated():
    for tolerance in (None, {"x": 0.01, "theta": 0.01}):
        env = Shield(gymnasium.make("CartPole-v1"), certificate(CARTPOLE), tolerance=tolerance)
        env.unwrapped.kinematics_integrator = "semi-implicit"
        env.reset(seed=0)
        if tolerance:
            assert env.step(1)[4]["shield"] in ("passed", "changed")
        else:
            with pytest.raises(zonocert.MismatchError, match="theta ends"):
                env.step(1)


@each_task
@pytest.mark.filterwarnings("ignore:.*WARN")
def test_it_passes_gymnasiums_check(task):
    env = shielded(task)
    check_env(env, skip_render_check=True)
    assert isinstance(gymnasium.make(env.spec), Shield)


@each_task
def test_a_pickled_shield_goes_on_alike(task):
    env = shielded(task)
    env.reset(seed=1)
    twin = pickle.loads(pickle.dumps(env))
    for _ in range(30):
        ours, theirs = (own.step(env.action_space.high if task is not CARTPOLE else 1) for own in (env, twin))
        assert (ours[0].tolist(), ours[4]["shield"]) == (theirs[0].tolist(), theirs[4]["shield"])


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_it_works_in_a_vector_environment(mode):
    shield = functools.partial(Shield, certificate=certificate(CARTPOLE))
    envs = gymnasium.make_vec("CartPole-v1", 2, vectorization_mode=mode, wrappers=[shield])
    envs.reset(seed=0)
    statuses = set()
    for _ in range(510):
        _, _, terminated, _, info = envs.step(np.array([0, 1]))
        assert not terminated.any()
        statuses.update(info.get("shield", []))
    envs.close()
    assert statuses == {"passed", "changed"}


def test_a_start_outside_is_an_error_at_the_first_step():
    env = Shield(gymnasium.make("Pendulum-v1"), certificate(PENDULUM))
    env.reset(seed=0)
    env.unwrapped.state = np.array([3.0, 0.0])
    with pytest.raises(zonocert.OutsideError, match="redraws"):
        env.step([0])
    env.unwrapped.state = np.zeros(2)
    assert env.step([0.5])[4]["shield"] == "passed"
    with pytest.raises(zonocert.OutsideError, match="none of 3 starts"):
        Shield(env.env, certificate(PENDULUM), redraws=2).reset(seed=0, options={"y_init": 1e6})


class Map(gymnasium.Env):
    """`x` moves by a function of the action, in doubles."""

    observation_space = spaces.Box(-9, 9, (1,), np.float64)

    def __init__(self, action_space, move):
        self.action_space, self.move, self.x = action_space, move, np.zeros(1)

    def reset(self, *, seed=None, options=None):
        self.x[:] = 0
        return self.x.copy(), {}

    def step(self, action):
        assert self.action_space.contains(action)
        self.x += self.move(np.asarray(action, np.float64))
        return self.x.copy(), 0.0, False, False, {}


def on_map(problem, envelope, space, move):
    found = zonocert.certify({"states": {"x": [-1, 1]}} | problem, envelope=envelope)
    return Shield(Map(space, move), found, state=lambda env: env.x)


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
def test_a_cast_action_lies_in_the_envelope(dtype):
    """The allowed inputs are a slanted sliver with sharp corners, where rounding leaves by one side or another."""
    problem = {"inputs": {"a": [-2, 2], "b": [-2, 2]}, "update": {"x": "x + a + b"}}
    envelope = np.array([[0, 0.9, 0, 0], [0, -0.3, 0.31, 0.29], [0, -0.3, -0.27, -0.21]])
    env = on_map(problem, envelope, spaces.Box(-2, 2, (2,), dtype), np.sum)
    random = np.random.default_rng(0)
    for _ in range(300):
        x = env.unwrapped.x[0] = random.uniform(-0.9, 0.9)
        wanted = random.uniform(-2, 2, 2).astype(dtype)
        applied = env.step(wanted)[4]["shield_action"]
        assert applied.dtype == dtype
        assert env.certificate.filter(x, applied).tolist() == applied.tolist()
        assert applied == pytest.approx(env.certificate.filter(x, wanted), abs=0.25 if dtype is np.float16 else 1e-3)


@pytest.mark.parametrize(
    ("space", "down", "up"),
    [
        (spaces.Discrete(2, start=5), 5, 6),
        (spaces.MultiDiscrete([2]), [0], [1]),
        (spaces.MultiBinary(1), [False], [True]),
    ],
)
def test_the_kth_action_is_the_kth_value(space, down, up):
    problem = {"inputs": {"u": {"values": [-0.3, 0.1]}}, "update": {"x": "x + u"}}
    env = on_map(problem, None, space, lambda action: 0.1 if action == np.asarray(up) else -0.3)
    env.reset()
    infos = [env.step(up)[4] for _ in range(12)]
    assert (infos[0]["shield"], np.array_equal(infos[0]["shield_action"], up)) == ("passed", True)
    changed = [info["shield_action"] for info in infos if info["shield"] == "changed"]
    assert len(changed) == 1
    assert np.array_equal(changed[0], down)
    with pytest.raises(zonocert.InputError, match="action: expected one of"):
        env.step(2)


def test_after_the_claim_has_ended_actions_go_through_until_a_reset():
    problem = {"until": ["x >= 0.4"], "inputs": {"u": [-1, 1]}, "update": {"x": "x + u"}}
    env = on_map(problem, [[0, 0.5, 0], [0.3, 0, 0.1]], spaces.Box(-1, 1, (1,), np.float64), np.sum)
    for _ in range(2):
        env.reset()
        statuses = [env.step(np.array([u]))[4]["shield"] for u in (0.3, 1.0, -1.0, -1.0, -1.0)]
        assert statuses == ["passed", "changed", "ended", "ended", "ended"]


@pytest.mark.parametrize(
    ("env", "task", "cause"),
    [
        (lambda: gymnasium.make("MountainCar-v0"), CARTPOLE, "need 3 listed values of `force`; found 2"),
        (lambda: gymnasium.make("MountainCarContinuous-v0"), PENDULUM, "go beyond the actions"),
        (lambda: Map(spaces.Box(-9, 9, (2,)), None), PENDULUM, "do not fit"),
        (lambda: Map(spaces.Text(1), None), PENDULUM, "expected actions in a Box"),
        (lambda: gymnasium.make_vec("CartPole-v1"), CARTPOLE, "each environment"),
    ],
)
def test_an_environment_that_does_not_fit_is_refused(env, task, cause):
    with pytest.raises(zonocert.InputError, match=cause):
        Shield(env(), certificate(task))
