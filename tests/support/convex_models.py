"""Convex models in MiniZinc, each with the same problem for SciPy."""

import itertools

import numpy as np
from scipy.optimize import minimize

MODELS = {}


class Convex:
    """`cost` and each of `limits`, which must not be negative, take the floats and the integers."""

    def __init__(self, text, data, bounds, cost, limits=(), choices=((),)):
        self.bounds, self.cost, self.limits, self.choices = bounds, cost, limits, choices
        lower, upper, count = *bounds[0], len(bounds)
        domain = "float" if lower is None else f"{lower}..{upper}"
        lines = [f"array [1..{count}] of var {domain}: x;"]
        for name, array in data.items():
            ranges = ", ".join(f"1..{size}" for size in array.shape)
            cells = array.ravel().tolist()
            lines.append(
                f"array [{ranges}] of float: {name} = array{array.ndim}d({ranges}, {cells});"
            )
        self.text = "\n".join([*lines, text, "solve minimize cost;"])

    def optimum(self):
        """By SciPy, for each choice of the integers."""
        best = np.inf
        for whole in map(np.array, self.choices):
            start = [
                0.0 if lower is None else lower + (upper - lower) / 50
                for lower, upper in self.bounds
            ]
            scale = 1 + abs(self.cost(np.array(start), whole))
            result = minimize(
                lambda x, whole=whole, scale=scale: self.cost(x, whole) / scale,
                start,
                method="SLSQP",
                bounds=self.bounds,
                constraints=[{"type": "ineq", "fun": one, "args": (whole,)} for one in self.limits],
                options={"ftol": 1e-15, "maxiter": 2000},
            )
            if all(np.min(one(result.x, whole)) > -1e-7 for one in self.limits):
                best = min(best, result.fun * scale)
        return best


def convex(function):
    def made(seed=0):
        generator = np.random.default_rng(seed)
        return function(
            lambda lower, upper, *shape: generator.uniform(lower, upper, shape).round(3)
        )

    MODELS[function.__name__] = made
    return made


def _covariance(draw, count):
    loadings = draw(-0.3, 0.3, count, 4)
    return (loadings @ loadings.T + 0.05 * np.eye(count)).round(5)


@convex
def least_squares(draw):
    a, b = draw(-5, 5, 40, 12), draw(-20, 20, 40)
    text = "var float: cost = sum (i in 1..40) (pow(sum (j in 1..12) (a[i, j] * x[j]) - b[i], 2));"
    return Convex(text, {"a": a, "b": b}, [(None, None)] * 12, lambda x, _: sum((a @ x - b) ** 2))


@convex
def portfolio(draw):
    q, r = 100 * _covariance(draw, 50), draw(0.02, 0.15, 50)
    text = """constraint sum(x) = 1.0 /\\ sum (i in 1..50) (r[i] * x[i]) >= 0.11;
        var float: cost = sum (i, j in 1..50) (q[i, j] * x[i] * x[j]);"""
    limits = [lambda x, _: [sum(x) - 1, 1 + 1e-12 - sum(x), r @ x - 0.11]]
    return Convex(text, {"q": q, "r": r}, [(0.0, 1.0)] * 50, lambda x, _: x @ q @ x, limits)


@convex
def limited_risk(draw):
    q, r = _covariance(draw, 12), draw(2, 15, 12)
    text = """constraint sum(x) <= 1.0;
        constraint sqrt(sum (i, j in 1..12) (q[i, j] * x[i] * x[j])) <= 0.12;
        var float: cost = -sum (i in 1..12) (r[i] * x[i]);"""
    limits = [lambda x, _: [1 - sum(x), 0.12**2 - x @ q @ x]]
    return Convex(text, {"q": q, "r": r}, [(0.0, 1.0)] * 12, lambda x, _: -r @ x, limits)


@convex
def utility(draw):
    a, c = draw(1, 9, 50), draw(0.5, 3, 4, 50)
    text = """constraint forall (k in 1..4) (sum (i in 1..50) (c[k, i] * x[i]) <= 500.0);
        var float: cost = -sum (i in 1..50) (a[i] * ln(x[i]));"""
    limits = [lambda x, _: 500 - c @ x]
    return Convex(text, {"a": a, "c": c}, [(0.01, 100.0)] * 50, lambda x, _: -a @ np.log(x), limits)


@convex
def advertising(draw):
    a = draw(10, 90, 40)
    text = "constraint sum(x) <= 500.0; var float: cost = -sum (i in 1..40) (a[i] * sqrt(x[i]));"
    limits = [lambda x, _: 500 - sum(x)]
    return Convex(text, {"a": a}, [(0.0, 100.0)] * 40, lambda x, _: -a @ np.sqrt(x), limits)


@convex
def entropy(draw):
    v = draw(1, 6, 30)
    text = """constraint sum(x) <= 1.0 /\\ sum (i in 1..30) (v[i] * x[i]) >= 4.5;
        var float: cost = sum (i in 1..30) (x[i] * ln(x[i]));"""
    limits = [lambda x, _: [1 - sum(x), v @ x - 4.5]]
    return Convex(text, {"v": v}, [(0.0001, 1.0)] * 30, lambda x, _: x @ np.log(x), limits)


@convex
def depot(draw):
    p, w = draw(0, 100, 25, 2), draw(1, 5, 25)
    text = """var float: cost =
        sum (i in 1..25) (w[i] * sqrt(pow(x[1] - p[i, 1], 2) + pow(x[2] - p[i, 2], 2)));"""
    return Convex(text, {"p": p, "w": w}, [(0.0, 100.0)] * 2, lambda x, _: w @ np.hypot(*(p - x).T))


@convex
def logistic(draw):
    a = draw(-2, 2, 30, 5)
    text = "var float: cost = sum (i in 1..30) (ln(1 + exp(sum (j in 1..5) (a[i, j] * x[j]))));"
    return Convex(text, {"a": a}, [(-9.0, 9.0)] * 5, lambda x, _: sum(np.logaddexp(0, a @ x)))


@convex
def order_sizes(draw):
    d, h = draw(100, 900, 30), draw(0.5, 3, 30)
    text = """constraint sum(x) <= 400.0;
        var float: cost = sum (i in 1..30) (d[i] / x[i] + h[i] * pow(x[i], 1.5));"""
    limits = [lambda x, _: 400 - sum(x)]
    return Convex(
        text, {"d": d, "h": h}, [(1.0, 200.0)] * 30, lambda x, _: sum(d / x + h * x**1.5), limits
    )


@convex
def ball(draw):
    c = draw(-5, 5, 40)
    text = """constraint sum (v in x) (v * v) <= 25.0 /\\ sum (v in x) (exp(v)) <= 50.0;
        var float: cost = sum (i in 1..40) (c[i] * x[i]);"""
    limits = [lambda x, _: [25 - x @ x, 50 - sum(np.exp(x))]]
    return Convex(text, {"c": c}, [(-9.0, 9.0)] * 40, lambda x, _: c @ x, limits)


@convex
def generators(draw):
    a, b, c = draw(0.002, 0.02, 6), draw(10, 25, 6), draw(200, 900, 6)
    text = """array [1..6] of var bool: on;
        constraint sum(x) >= 765.4 /\\ forall (i in 1..6) (x[i] <= 300 * on[i]);
        var float: cost = sum (i in 1..6) (a[i] * x[i] * x[i] + b[i] * x[i] + c[i] * on[i]);"""
    limits = [lambda x, on: [sum(x) - 765.4, *(300 * on - x)]]
    choices = [one for one in itertools.product((0, 1), repeat=6) if sum(one) >= 3]
    data = {"a": a, "b": b, "c": c}
    return Convex(
        text, data, [(0.0, 300.0)] * 6, lambda x, on: a @ x**2 + b @ x + c @ on, limits, choices
    )


@convex
def whole_fit(draw):
    a, b = draw(-5, 5, 20, 6), draw(-20, 20, 20)
    text = """array [1..2] of var -3..3: n; array [1..6] of var float: v = x ++ [n[1], n[2]];
        var float: cost = sum (i in 1..20) (pow(sum (j in 1..6) (a[i, j] * v[j]) - b[i], 2));"""
    choices = list(itertools.product(range(-3, 4), repeat=2))
    return Convex(
        text,
        {"a": a, "b": b},
        [(-9.0, 9.0)] * 4,
        lambda x, n: sum((a @ [*x, *n] - b) ** 2),
        (),
        choices,
    )
