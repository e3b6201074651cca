"""The plant of `chain-100.toml`, at any length."""


def chain(masses: int) -> str:
    """The text of its problem file."""
    numbers = range(1, masses + 1)

    def each(letters: str, radius: float) -> str:
        return "".join(f"{letter}{k} = [-{radius}, {radius}]\n" for k in numbers for letter in letters)

    def equations(k: int) -> str:
        behind = "-d*v1^2 - k*p1^3" if k == 1 else f"-d*(v{k} - v{k - 1})^2 - k*(p{k} - p{k - 1})^3"
        ahead = "" if k == masses else f" + d*(v{k + 1} - v{k})^2 + k*(p{k + 1} - p{k})^3"
        return f'p{k} = "v{k}"\nv{k} = "{behind}{ahead} + u{k} + w{k}"\n'

    return (
        f'name = "chain-{2 * masses}"\nperiod = 0.1\n\n[parameters]\nk = 0.8\nd = 0.33\n\n'
        f"[states]\n{each('pv', 6)}\n[inputs]\n{each('u', 14)}\n[disturbances]\n{each('w', 0.15)}\n"
        f"[dynamics]\n{''.join(map(equations, numbers))}\n[initial]\n{each('pv', 0.3)}"
    )
