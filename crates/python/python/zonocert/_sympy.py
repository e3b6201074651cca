"""SymPy's expressions, in the words of a problem file. Only a caller who has imported SymPy comes here."""

from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from ._errors import InputError

_FUNCTIONS = (
    *(sympy.sin, sympy.cos, sympy.tan, sympy.asin, sympy.acos, sympy.atan, sympy.atan2),
    *(sympy.sinh, sympy.cosh, sympy.tanh, sympy.exp, sympy.log, sympy.Abs, sympy.Min, sympy.Max),
)
_FORMS = (sympy.Add, sympy.Mul, sympy.Pow, sympy.Rational, sympy.Float)
_CONDITIONS = (sympy.And, sympy.Or, sympy.Le, sympy.Ge)
_RECIPROCALS = {sympy.sec: sympy.cos, sympy.csc: sympy.sin}


def name(symbol: Any, place: str) -> str:
    """Of a symbol, or of a function of time such as `x(t)`."""
    if isinstance(symbol, AppliedUndef) and len(symbol.args) == 1 and isinstance(symbol.args[0], sympy.Symbol):
        found = str(symbol.func.__name__)
    elif isinstance(symbol, sympy.Symbol) and not isinstance(symbol, sympy.Dummy):
        found = str(symbol.name)
    else:
        raise InputError(f"{place}: expected a symbol, or a function of time alone; found {symbol}")
    if not found.isidentifier():
        raise InputError(f"{place}: the symbol `{found}` needs a name of letters, digits and `_`")
    return found


def plain(value: Any, place: str) -> object:
    """A list for a matrix or a closed interval, a number for a number, and otherwise the text of the expression."""
    if isinstance(value, sympy.MatrixBase | sympy.Tuple):
        return list(value)
    if isinstance(value, sympy.Interval):
        if (value.left_open and value.start.is_finite) or (value.right_open and value.end.is_finite):
            raise InputError(f"{place}: all sets are closed; found {value}")
        return [value.start, value.end]
    if value in (sympy.oo, -sympy.oo):
        return float(value)
    if isinstance(value, sympy.Integer):
        return int(value)
    _check(value, place)
    return str(_Printer().doprint(value))


def _check(expression: Any, place: str) -> None:
    """SymPy prints anything at all, and some of that would read as something else."""
    if isinstance(expression, sympy.Symbol | AppliedUndef):
        name(expression, place)
    elif any(isinstance(expression, kind) for kind in (*_FORMS, *_CONDITIONS, *_FUNCTIONS, *_RECIPROCALS, sympy.cot)):
        for operand in expression.args:
            _check(operand, place)
    elif isinstance(expression, sympy.Lt | sympy.Gt):
        raise InputError(f"{place}: all sets are closed, so write <= or >= in {expression}")
    elif isinstance(expression, sympy.Derivative):
        raise InputError(f"{place}: substitute a state of its own for {expression}")
    elif expression not in (sympy.pi, sympy.E):
        raise InputError(f"{place}: a problem cannot say `{type(expression).__name__}`, as in {expression}")


class _Printer(StrPrinter):  # type: ignore[misc]
    def _print_Float(self, number: Any) -> str:
        """One that came from a double stands for its shortest decimal, as the double does."""
        return repr(float(number)) if number._prec <= 53 else str(sympy.sstr(number, full_prec=False))

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_Function(self, call: Any) -> str:
        if isinstance(call, AppliedUndef):
            return str(call.func.__name__)
        operands = self.stringify(call.args, ", ")
        if call.func in _RECIPROCALS:
            return f"(1/{_RECIPROCALS[call.func].__name__}({operands}))"
        if call.func is sympy.cot:
            return f"(cos({operands})/sin({operands}))"
        return f"{call.func.__name__.lower()}({operands})"

    _print_Min = _print_Max = _print_Function

    def _print_And(self, condition: Any) -> str:
        parts = sorted(condition.args, key=sympy.default_sort_key)
        return " and ".join(f"({self._print(p)})" if isinstance(p, sympy.Or) else self._print(p) for p in parts)

    def _print_Or(self, condition: Any) -> str:
        return " or ".join(self._print(part) for part in sorted(condition.args, key=sympy.default_sort_key))
