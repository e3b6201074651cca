"""The filter that looks ahead, alone and in a shield."""

import copy
import pickle

import gymnasium
import pytest
from gymnasium.utils.env_checker import check_env
from test_gym import CARTPOLE, PENDULUM, certificate, each_task, run

import zonocert
from zonocert.gym import Shield


@pytest.fixture
def small(decay):
    return zonocert.certify(decay, envelope=[[0, 0.5, 0], [0, 0, 0.1]])


def test_it_allows_more_than_the_envelope(small):
    ahead = small.look_ahead(20)
    assert not small.contains(0.9)
    assert ahead.filter(0.9, -1.25).tolist() == [-1.25]
    assert 1.35 < ahead.filter(0.95, 2)[0] < 1.475
    with pytest.raises(zonocert.OutsideError, match="no way back"):
        ahead.filter(1.5, 0)
    with pytest.raises(zonocert.InputError, match="expected 1 number"):
        ahead.filter([0, 0], 0)


def test_a_deadline_is_in_seconds(small):
    assert small.look_ahead(20, deadline=1000).filter(0.9, -1.25).tolist() == [-1.25]
    with pytest.raises(zonocert.OutsideError):
        small.look_ahead(20, deadline=1e-9).filter(0.9, -1.25)


@pytest.mark.parametrize("arguments", [(0,), (None,), (2.5,), (10_001,), (5, 0), (5, "soon"), (5, 1e300)])
def test_bad_arguments_are_refused(small, arguments):
    with pytest.raises(zonocert.InputError, match=r"periods|deadline"):
        small.look_ahead(*arguments)


def test_a_copy_keeps_the_way_back(small):
    ahead = small.look_ahead(20)
    assert pickle.loads(pickle.dumps(ahead))._native.nearest_proved([0.9], [-1.25])[0] == "outside"
    ahead.filter(0.9, -1.25)
    for twin in (pickle.loads(pickle.dumps(ahead)), copy.deepcopy(copy.deepcopy(ahead))):
        assert twin._native.nearest_proved([0.9], [-1.25])[0] == "passed"


@each_task
def test_a_shield_that_looks_ahead_is_safe(task):
    tally = run(task, certificate(task), 1, shielded=True, ahead=True)
    assert (tally.violations, tally.steps) == (0, gymnasium.spec(task.environment).max_episode_steps)
    # The other two envelopes are nearly the largest that exist.
    assert tally.beyond > 100 or task is not CARTPOLE


@each_task
@pytest.mark.filterwarnings("ignore:.*WARN")
def test_it_passes_gymnasiums_check_and_can_be_pickled(task):
    env = Shield(gymnasium.make(task.environment), certificate(task), task.periods, redraws=task.redraws)
    check_env(env, skip_render_check=True)
    env.reset(seed=1)
    action = 1 if task is CARTPOLE else env.action_space.high
    for _ in range(12):
        env.step(action)
    twin = pickle.loads(pickle.dumps(env))
    for _ in range(12):
        twin.step(action)
        assert task.is_safe(twin.get_wrapper_attr("state"))


def test_a_coarse_type_of_action_is_refused():
    env = gymnasium.make(PENDULUM.environment)
    env.action_space = gymnasium.spaces.Box(-2, 2, (1,), "float16")
    with pytest.raises(zonocert.InputError, match="too narrow for actions of type float16"):
        Shield(env, certificate(PENDULUM), look_ahead=10)
