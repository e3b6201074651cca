"""A shield for a Gymnasium environment. It needs the package `gymnasium`, which `zonocert` itself does not."""

import reprlib
from collections.abc import Callable, Mapping
from typing import Any, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike

try:
    import gymnasium
except ImportError as error:
    raise ImportError("zonocert.gym needs Gymnasium: pip install gymnasium") from error

from . import _arguments
from ._actions import actions_for
from ._answers import Reply
from ._certificate import Certificate
from ._errors import InputError, MismatchError, OutsideError

__all__ = ["Shield"]

_Env = gymnasium.Env[Any, Any]


class Shield(gymnasium.Wrapper[Any, Any, Any, Any], gymnasium.utils.RecordConstructorArgs):
    """Replaces each action that the envelope does not allow by the nearest that it does, and tests each step's result.

    `info["shield"]` is `"passed"`, `"changed"`, or `"ended"` once the claim has ended, from when on actions go through
    as they are. `info["shield_action"]` is the action that was applied.

    `step` raises `MismatchError` if the environment does what the certificate's model cannot, and `OutsideError` at a
    state for which the envelope has no action.
    """

    def __init__(
        self,
        env: _Env,
        certificate: Certificate,
        look_ahead: int | None = None,
        state: Callable[[_Env], ArrayLike] | None = None,
        *,
        redraws: int | None = None,
        tolerance: Mapping[str, float] | None = None,
    ) -> None:
        """With `look_ahead`, the shield proves ways back into the envelope of up to that many periods, and so allows more.

        `state` maps `env` to its states in the problem's order. By default they are `env.unwrapped.state`.

        With `redraws`, `reset` draws up to that many more starts until one lies in the envelope. `tolerance` says for
        some states by how much they may differ from the model's. The proof does not cover that difference.
        """
        if isinstance(env, gymnasium.vector.VectorEnv):
            raise InputError("env: shield each environment of a vector environment, as with make_vec's `wrappers`")
        if not isinstance(env, gymnasium.Env):
            raise InputError(f"env: expected a Gymnasium environment; found {reprlib.repr(env)}")
        if not isinstance(certificate, Certificate):
            raise InputError(f"certificate: expected one from certify or load; found {reprlib.repr(certificate)}")
        if not (state is None or callable(state)):
            raise InputError(f"state: expected a function of the environment; found {reprlib.repr(state)}")
        # Without copies, so that `state` may be a method of something large.
        gymnasium.utils.RecordConstructorArgs.__init__(
            self,
            certificate=certificate,
            look_ahead=look_ahead,
            state=state,
            redraws=redraws,
            tolerance=tolerance,
            _disable_deepcopy=True,
        )
        gymnasium.Wrapper.__init__(self, env)
        self.certificate = certificate
        self._state_of = state
        self._redraws = _arguments.count(redraws, "redraws")
        self._tolerance = tolerance
        self._periods = _arguments.count(look_ahead, "look_ahead")
        space = env.action_space
        is_coarse = isinstance(space, gymnasium.spaces.Box) and space.dtype not in (np.float32, np.float64)
        if self._periods is not None and is_coarse:
            raise InputError(f"look_ahead: a way back is too narrow for actions of type {space.dtype}; use float32")
        self._ahead = None if self._periods is None else certificate.look_ahead(self._periods)
        self._has_ended = False
        self._prepare()

    def _prepare(self) -> None:
        """Sets the members that cannot be pickled."""
        self._model = _arguments.tolerating(self.certificate._checked.model(), self._tolerance)
        self._actions = actions_for(self.env.action_space, self.certificate, self._proved)

    def _proved(self, state: list[float], wanted: list[float]) -> Reply:
        if self._ahead is None:
            return self.certificate._checked.nearest(state, wanted)
        return self._ahead._native.nearest_proved(state, wanted)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        self._has_ended = False
        if seed is not None and self._periods is not None:
            # What the filter has planned before bears on its answers, and a seed is to give the same episode again.
            self._ahead = self.certificate.look_ahead(self._periods)
        start = self.env.reset(seed=seed, options=options)
        if self._redraws is None:
            return start
        for _ in range(self._redraws):
            if self.certificate.contains(self._state()):
                return start
            start = self.env.reset(options=options)
        if not self.certificate.contains(self._state()):
            raise OutsideError(f"outside: none of {self._redraws + 1} starts lay in the envelope")
        return start

    def step(self, action: Any) -> tuple[Any, SupportsFloat, bool, bool, dict[str, Any]]:
        if self._has_ended:
            return self._step(action, "ended")
        state, wanted = self._state(), self._actions.inputs(action)
        chooser = self.certificate._checked if self._ahead is None else self._ahead._native
        status, answer, is_rounded = chooser.nearest(state, wanted)
        if status == "ended":
            self._has_ended = True
            return self._step(action, "ended")
        if status == "outside":
            raise OutsideError(
                f"outside: no action is proved safe at the state {state}."
                " An episode must start inside the envelope, and `redraws` makes `reset` see to that"
            )

        allowed = self._actions.action(state, wanted, answer, is_rounded)
        inputs = self._actions.inputs(allowed)
        result = self._step(allowed, "passed" if inputs == wanted else "changed")
        mismatch = self._model.compare_step(state, inputs, self._state())
        if mismatch is not None:
            message, name, difference = mismatch
            raise MismatchError(f"{message}\nThe certificate is not about this environment.", name, difference)
        return result

    def _step(self, action: Any, status: str) -> tuple[Any, SupportsFloat, bool, bool, dict[str, Any]]:
        observation, reward, terminated, truncated, info = self.env.step(action)
        return observation, reward, terminated, truncated, {**info, "shield": status, "shield_action": action}

    def _state(self) -> list[float]:
        if self._state_of is not None:
            return _arguments.vector(self._state_of(self.env), "state")
        found = getattr(self.env.unwrapped, "state", None)
        if found is None:
            raise InputError("state: `env.unwrapped.state` has no value; call `reset` first, or give Shield a `state`")
        return _arguments.vector(np.asarray(found), "env.unwrapped.state")

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_model", "_actions")}

    def __setstate__(self, members: dict[str, Any]) -> None:
        vars(self).update(members)
        self._prepare()
